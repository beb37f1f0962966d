package trial

import (
	"slices"

	"masklint/engine/internal/sampling/lanes"
	"masklint/engine/masking"
)

// These are the most values in a view that gets all its parities, all its triples, and all its pairs.
const (
	widestTable   = 14
	widestTriples = lanes.WidestTriples
	widestPairs   = 512
	// narrowestTable is taken whatever it costs.
	narrowestTable = 4
)

// statistics are the parities that are counted for a panel. The single values come first.
type statistics struct {
	families []lanes.Family
	counters int
	// tabled is the width up to which every parity of every view is among them.
	tabled int
}

func (s *statistics) add(f lanes.Family) {
	if len(f.Members) > 0 {
		s.families = append(s.families, f)
		s.counters += f.Size()
	}
}

func (s *statistics) include(more *statistics) {
	s.families = append(s.families, more.families...)
	s.counters += more.counters
}

// choose fills about that many counters. A view's distribution is fixed by the biases of its parities,
// so a table tests it in full. A wider one has the tables of the views inside it, and its lightest parities.
func (p *panel) choose(counters int) *statistics {
	s := &statistics{}
	p.addSingles(s)
	if p.model == masking.GlitchTransition {
		p.addTransitions(s)
	}
	// Where all views are narrow, the tables may take everything.
	s.tabled = p.tableWidth(counters - s.counters)
	if p.between(s.tabled, widestPairs) != nil {
		s.tabled = p.tableWidth((counters - s.counters) / 2)
	}
	for _, v := range p.between(1, s.tabled) {
		s.add(lanes.Family{Members: v.nodes, Shape: lanes.Table})
	}
	p.addUnmasked(s, (counters-s.counters)/2)
	for width := widestPairs; width > s.tabled; width /= 2 {
		if p.addPairs(s, p.between(s.tabled, width), counters-s.counters) {
			break
		}
	}
	p.addTriples(s, counters-s.counters)
	return s
}

func (p *panel) addSingles(s *statistics) {
	// Neighbours in the graph are computed together, so they can be counted together.
	const together = 32
	for members := range slices.Chunk(p.singles(), together) {
		s.add(lanes.Family{Members: members})
	}
}

// singles lists every value that is observed, and the settled value of every wire, in ascending order.
func (p *panel) singles() (nodes []lanes.Node) {
	p.marks.empty()
	take := func(more ...lanes.Node) {
		for _, node := range more {
			if p.window.traitOf(int(node))&drawn != 0 && p.marks.add(node) {
				nodes = append(nodes, node)
			}
		}
	}
	for i := range p.sites {
		take(p.sites[i].now, p.sites[i].before)
	}
	for i := range p.views {
		take(p.views[i].nodes...)
	}
	slices.Sort(nodes)
	return nodes
}

// addTransitions takes the change of each settled value, which tells whether a leak needs glitches.
func (p *panel) addTransitions(s *statistics) {
	type change struct{ now, before lanes.Node }
	seen := map[change]bool{}
	for i := range p.sites {
		c := change{now: p.sites[i].now, before: p.sites[i].before}
		if c.now != c.before && min(c.now, c.before) != 0 && !seen[c] {
			seen[c] = true
			nodes := []lanes.Node{c.now, c.before}
			s.add(lanes.Family{Base: nodes[:1], Members: nodes[1:]})
		}
	}
}

func (p *panel) tableWidth(counters int) int {
	for width := widestTable; width > narrowestTable; width-- {
		cost := 0
		for _, v := range p.between(1, width) {
			cost += 1 << len(v.nodes)
		}
		if cost <= counters {
			return width
		}
	}
	return narrowestTable
}

// addPairs takes, once, each pair that one of some views holds. It reports whether they fit into
// some counters, and takes none if they do not.
func (p *panel) addPairs(s *statistics, views []*view, counters int) bool {
	// Views overlap, so a pair may be met this often before the search for them is given up.
	const repeats = 32
	work := 0
	for _, v := range views {
		work += len(v.nodes) * len(v.nodes) / 2
	}
	if work > repeats*counters {
		return false
	}
	// below holds, for each node, the lower nodes of each view that has it.
	below := map[lanes.Node][][]lanes.Node{}
	var nodes []lanes.Node
	for _, v := range views {
		slices.Sort(v.nodes)
		for i, node := range v.nodes {
			if below[node] == nil {
				nodes = append(nodes, node)
			}
			below[node] = append(below[node], v.nodes[:i])
		}
	}
	pairs := &statistics{}
	for i, node := range nodes {
		pairs.add(lanes.Family{Base: nodes[i : i+1], Members: p.union(below[node])})
		if pairs.counters > counters {
			return false
		}
	}
	s.include(pairs)
	return true
}

func (p *panel) union(lists [][]lanes.Node) []lanes.Node {
	p.marks.empty()
	p.spare = p.spare[:0]
	for _, list := range lists {
		for _, node := range list {
			if p.marks.add(node) {
				p.spare = append(p.spare, node)
			}
		}
	}
	return slices.Clone(p.spare)
}

func (p *panel) addTriples(s *statistics, counters int) {
	for width := widestTriples; width > s.tabled; width-- {
		triples := &statistics{}
		for _, v := range p.between(s.tabled, width) {
			triples.add(lanes.Family{Members: v.nodes, Shape: lanes.Triples})
		}
		if triples.counters <= counters {
			s.include(triples)
			return
		}
	}
}
