package trial

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"masklint/engine/internal/sampling/lanes"
)

// hit is a parity whose counts differ enough between the secrets of a group to be chosen.
type hit struct {
	nodes []lanes.Node
	group int
	gap   float64
	// surveyed is set if they do not, and the survey chose it.
	surveyed bool
}

// hits holds a panel's hits by their first node.
type hits map[lanes.Node][]*hit

// findings are the hits of one count. Those of the survey may fail to be confirmed though they are
// real, so they never take the place of those of the fixed secrets, on which the stated bias rests.
type findings struct {
	fixed, surveyed hits
	// runs is for each fixed secret.
	runs int
}

// compareHits puts those of the fixed secrets first, and then the widest.
func compareHits(a, b *hit) int {
	switch {
	case a.surveyed == b.surveyed:
		return cmp.Compare(b.gap, a.gap)
	case a.surveyed:
		return 1
	}
	return -1
}

// gain is how many times larger a parity's gap must be than that of a part of it, to be worth keeping too.
const gain = 2

// scanner finds the hits in a tally.
type scanner struct {
	*tally
	// survey is nil in a scan of the fixed secrets.
	survey *survey
	runs   int
	least  uint32
	hits   hits
	// alone holds the gap of each node that is a hit on its own.
	alone map[lanes.Node]float64
}

func findHits(families []lanes.Family, t *tally, v *survey, runs int) hits {
	s := &scanner{
		tally:  t,
		survey: v,
		runs:   runs,
		least:  uint32(choice * math.Sqrt(float64(runs))),
		hits:   hits{},
		alone:  map[lanes.Node]float64{},
	}
	scan := s.scan
	if v != nil {
		scan = s.scanSurvey
	}
	first := 0
	var found []candidate
	for i := range families {
		f := &families[i]
		found = scan(found[:0], first, f.Size())
		if f.Shape == lanes.Table {
			s.takeTable(f, found)
		} else {
			s.takeSums(f, found)
		}
		first += f.Size()
	}
	return s.hits
}

// candidate is a hit by its place in a family.
type candidate struct {
	index, group int
	gap          float64
}

func (s *scanner) scan(found []candidate, first, size int) []candidate {
	for i := range size {
		widest, group := s.spread(0, first+i), 0
		for other := 1; other < s.compared(); other++ {
			// A later group must be clearly better, since the first makes the plainest witness.
			if spread := s.spread(other, first+i); spread >= s.least && (widest < s.least || spread/gain > widest) {
				widest, group = spread, other
			}
		}
		if widest >= s.least {
			found = append(found, candidate{index: i, group: group, gap: float64(widest) / float64(s.runs)})
		}
	}
	return found
}

func (s *scanner) take(f *lanes.Family, c candidate) {
	nodes := f.Parity(c.index)
	s.hits[nodes[0]] = append(s.hits[nodes[0]], &hit{nodes: nodes, group: c.group, gap: c.gap, surveyed: s.survey != nil})
	if len(nodes) == 1 {
		s.alone[nodes[0]] = c.gap
	}
}

func (s *scanner) takeSums(f *lanes.Family, found []candidate) {
	for _, c := range found {
		part := 0.0
		for _, node := range f.Parity(c.index) {
			part = max(part, s.alone[node])
		}
		if c.gap > gain*part {
			s.take(f, c)
		}
	}
}

func (s *scanner) takeTable(f *lanes.Family, found []candidate) {
	if len(found) == 0 {
		return
	}
	// within becomes, for each subset, the widest gap of any parity inside it.
	within := make([]float64, f.Size()+1)
	for _, c := range found {
		within[lanes.Subset(c.index)] = c.gap
	}
	inside := func(subset int) (gap float64) {
		for rest := subset; rest != 0; rest &= rest - 1 {
			gap = max(gap, within[subset&^(rest&-rest)])
		}
		return gap
	}
	for subset := range within {
		within[subset] = max(within[subset], inside(subset))
	}
	for _, c := range found {
		subset := lanes.Subset(c.index)
		if bits.OnesCount(uint(subset)) > 1 && c.gap > gain*inside(subset) {
			s.take(f, c)
		}
	}
}

// best returns the widest hit among some nodes, which are the marked ones, or nil.
func (h hits) best(nodes []lanes.Node, marked *marks) (best *hit) {
	// Of two gaps that are this close, the parity of fewer values is the plainer witness.
	const alike = 0.95
	weighed := func(x *hit) float64 { return x.gap * math.Pow(alike, float64(len(x.nodes))) }
	isOutside := func(node lanes.Node) bool { return !marked.has(node) }
	for _, node := range nodes {
		for _, x := range h[node] {
			if !slices.ContainsFunc(x.nodes, isOutside) && (best == nil || weighed(x) > weighed(best)) {
				best = x
			}
		}
	}
	return best
}
