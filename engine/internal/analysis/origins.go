package analysis

import (
	"context"
	"slices"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// findOrigins describes where the problems start, and what the first of them must not hide.
func (a *analysis) findOrigins(ctx context.Context) ([]verdict.Origin, error) {
	origins, err := a.describe(ctx, a.originWires())
	if err != nil {
		return nil, err
	}
	origins, err = a.separateSecrets(ctx, origins)
	if err != nil {
		return nil, err
	}
	origins, err = a.lookBehindAccepted(ctx, origins)
	slices.SortStableFunc(origins, func(x, y verdict.Origin) int { return int(x.Wire - y.Wire) })
	return origins, err
}

// originWires returns the wires whose answer no input explains. In a feedback loop every wire may
// be explained by another; then the first one stands for the loop.
func (a *analysis) originWires() []netlist.ID {
	unproved := a.wiresWhere(a.isUnproved)
	if unproved == nil {
		return nil
	}
	var origins []netlist.ID
	fanout := a.Netlist.Fanout()
	covered := make([]bool, len(a.worst))
	for _, id := range unproved {
		explainsIt := func(in netlist.ID) bool { return a.worst[in].explains(a.worst[id]) }
		if !slices.ContainsFunc(a.Netlist.Gates[id].Inputs(), explainsIt) {
			origins = append(origins, id)
			a.cover(fanout, id, covered)
		}
	}
	slices.SortStableFunc(unproved, func(x, y netlist.ID) int { return a.worst[x].since() - a.worst[y].since() })
	for _, id := range unproved {
		if !covered[id] {
			origins = append(origins, id)
			a.cover(fanout, id, covered)
		}
	}
	slices.Sort(origins)
	return origins
}

// cover marks a wire, and all those that it explains.
func (a *analysis) cover(fanout *netlist.Fanout, id netlist.ID, covered []bool) {
	covered[id] = true
	for _, reader := range fanout.Of(id) {
		if a.isUnproved(reader) && !covered[reader] && a.worst[id].explains(a.worst[reader]) {
			a.cover(fanout, reader, covered)
		}
	}
}
