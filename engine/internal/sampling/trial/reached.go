package trial

import (
	"context"
	"slices"

	"masklint/engine/internal/sampling/lanes"
	"masklint/engine/logic"
	"masklint/engine/unroll"
)

// reach is how far the shares got towards a wire. The later ones count for more.
type reach uint8

const (
	// unseen is for probes that see neither share nor mask, whatever the public values are.
	unseen reach = iota
	// blocked is for probes that the public values, or the cycles, which were tried have kept every share from.
	// To compare secrets says nothing about those.
	blocked
	reached
)

// noteReached records how far the shares get towards the wires of a panel.
func (t *trial) noteReached(ctx context.Context, p *panel) {
	// A few cycles from power-up stand for all, and control may let the shares through only in a later one.
	fewCycles := t.Start == unroll.PowerUp
	var shown map[lanes.Node]bool
	if p.steered || fewCycles {
		shown = t.reachedNodes(ctx, p.singles())
	}
	isSteered := func(node lanes.Node) bool { return p.window.traitOf(int(node))&steered != 0 }
	isShown := func(node lanes.Node) bool { return shown[node] }
	byView := make([]reach, len(p.views))
	for i, v := range p.views {
		switch {
		case fewCycles && !slices.ContainsFunc(v.nodes, isShown):
			byView[i] = blocked
		case len(v.nodes) == 0:
			byView[i] = unseen
		case p.steered && slices.ContainsFunc(v.nodes, isSteered) && !slices.ContainsFunc(v.nodes, isShown):
			byView[i] = blocked
		default:
			byView[i] = reached
		}
	}
	for _, s := range p.sites {
		if t.Labels.AllCycles[s.Wire].Shares() != 0 {
			t.wires[s.Wire].reach = max(t.wires[s.Wire].reach, byView[s.view])
		}
	}
}

func (t *trial) reachedNodes(ctx context.Context, nodes []lanes.Node) map[lanes.Node]bool {
	values := make([]logic.Lit, len(nodes))
	for i, node := range nodes {
		values[i] = logic.Of(int(node))
	}
	prints := make([][groups][2]uint64, len(nodes))
	t.main.only(pilotBatches, reachBatches).read(ctx, values, func(batch, i int, value *lanes.Block) {
		prints[i][batch/2][batch%2] = fingerprint(value)
	})
	shown := map[lanes.Node]bool{}
	for i, node := range nodes {
		shown[node] = slices.ContainsFunc(prints[i][:], func(pair [2]uint64) bool { return pair[0] != pair[1] })
	}
	return shown
}

// fingerprint is equal for equal blocks, and all but never for others.
func fingerprint(b *lanes.Block) (sum uint64) {
	for _, word := range b {
		sum = mix(sum ^ word)
	}
	return sum
}
