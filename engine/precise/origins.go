package precise

import (
	"context"
	"slices"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// findOrigins describes where the troubles start, and what the first of them must not hide.
func (a *analysis) findOrigins(ctx context.Context) ([]verdict.Origin, error) {
	origins, err := a.describe(ctx, a.originWires())
	if err != nil {
		return nil, err
	}
	origins, err = a.separateSecrets(ctx, origins)
	if err != nil {
		return nil, err
	}
	origins, err = a.lookBehindWaivers(ctx, origins)
	slices.SortStableFunc(origins, func(x, y verdict.Origin) int { return int(x.Wire - y.Wire) })
	return origins, err
}

// originWires returns the wires whose trouble no input explains. In a feedback loop every wire may
// be explained by another; then the first one stands for the loop.
func (a *analysis) originWires() []netlist.ID {
	troubled := a.wiresWhere(a.inTrouble)
	if troubled == nil {
		return nil
	}
	var origins []netlist.ID
	fanout := a.Netlist.Fanout()
	covered := make([]bool, len(a.troubles))
	for _, id := range troubled {
		explainsIt := func(in netlist.ID) bool { return a.troubles[in].explains(a.troubles[id]) }
		if !slices.ContainsFunc(a.Netlist.Gates[id].Inputs(), explainsIt) {
			origins = append(origins, id)
			a.cover(fanout, id, covered)
		}
	}
	slices.SortStableFunc(troubled, func(x, y netlist.ID) int { return a.troubles[x].since() - a.troubles[y].since() })
	for _, id := range troubled {
		if !covered[id] {
			origins = append(origins, id)
			a.cover(fanout, id, covered)
		}
	}
	slices.Sort(origins)
	return origins
}

// cover marks a wire, and all the trouble that it explains.
func (a *analysis) cover(fanout *netlist.Fanout, id netlist.ID, covered []bool) {
	covered[id] = true
	for _, reader := range fanout.Of(id) {
		if a.inTrouble(reader) && !covered[reader] && a.troubles[id].explains(a.troubles[reader]) {
			a.cover(fanout, reader, covered)
		}
	}
}
