package trial

import (
	"math/bits"
	"slices"

	"masklint/engine/internal/sampling/lanes"
	"masklint/engine/logic"
	"masklint/engine/verdict"
)

// feature is a parity that one probe sees. Every parity that two probes see is the XOR of two such.
type feature struct {
	// node is the XOR of nodes, up to negation.
	node  lanes.Node
	nodes []lanes.Node
	probe verdict.Probe
}

// featureList holds each parity once, with the first probe that was seen to have it.
type featureList struct {
	*panel
	features []feature
	known    map[uint64]bool
	// limit is how many features there is room for. The list stops one beyond that.
	limit int
}

func (l *featureList) take(probe verdict.Probe, nodes ...lanes.Node) {
	hash := hashOf(nodes)
	if l.known[hash] || len(l.features) > l.limit || l.window.traitOf(int(nodes[0]))&drawn == 0 {
		return
	}
	l.known[hash] = true
	l.features = append(l.features, feature{nodes: slices.Clone(nodes), probe: probe})
}

// takeSingles takes the settled values first, so that a leak stands at the narrowest probes.
func (l *featureList) takeSingles(owners []site) {
	for _, s := range l.sites {
		l.take(s.Probe, s.now)
	}
	for _, s := range owners {
		for _, node := range l.views[s.view].nodes {
			l.take(s.Probe, node)
		}
	}
}

// takeSums takes every parity of the views up to one width, and the pairs of those up to twice that.
func (l *featureList) takeSums(owners []site, width int) {
	for _, s := range owners {
		nodes := l.views[s.view].nodes
		if len(nodes) > 2*width || len(l.features) > l.limit {
			return
		}
		for i, a := range nodes {
			for _, b := range nodes[:i] {
				l.take(s.Probe, a, b)
			}
		}
		for subset := uint64(1); len(nodes) <= width && subset < 1<<len(nodes); subset++ {
			if bits.OnesCount64(subset) > 2 {
				l.take(s.Probe, selected(nodes, []uint64{subset})...)
			}
		}
	}
}

// owners returns one site for each view, the narrowest first.
func (p *panel) owners() (owners []site) {
	taken := make([]bool, len(p.views))
	for _, s := range p.sites {
		if !taken[s.view] {
			taken[s.view] = true
			owners = append(owners, s)
		}
	}
	slices.SortStableFunc(owners, func(a, b site) int { return len(p.views[a.view].nodes) - len(p.views[b.view].nodes) })
	return owners
}

// features returns all single values, and as many other parities as fit into a limit, in the order of their cycles.
func (p *panel) features(limit int) []feature {
	owners := p.owners()
	l := &featureList{panel: p, known: map[uint64]bool{}, limit: p.members + len(p.sites)}
	l.takeSingles(owners)
	l.limit = limit
	for width := 1; width <= widestTable; width++ {
		fitting := len(l.features)
		l.takeSums(owners, width)
		if len(l.features) > limit {
			l.features = l.features[:fitting]
			break
		}
	}
	for i := range l.features {
		f, sum := &l.features[i], logic.False
		for _, node := range f.nodes {
			sum = p.window.Graph.Xor(sum, logic.Of(int(node)))
		}
		f.node = lanes.Node(sum.Node())
	}
	slices.SortStableFunc(l.features, func(a, b feature) int { return a.probe.Cycle - b.probe.Cycle })
	return l.features
}
