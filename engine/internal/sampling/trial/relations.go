package trial

import (
	"context"
	"math/bits"
	"slices"

	"masklint/engine/internal/sampling/lanes"
	"masklint/engine/logic"
	"masklint/engine/parallel"
)

// A parity of any weight that is constant under one secret is a linear dependence among the values in
// that secret's runs, so elimination finds it. Those that another secret breaks are worth counting.

const (
	// solvedWords of runs under the first secret make a row, and one word under each other secret follows them.
	solvedWords = 17
	sampleWords = solvedWords + secrets - 1
	// widestSolved leaves 64 more runs than values, so that chance makes no relation among unbiased values.
	widestSolved = 64 * (solvedWords - 1)
	// relationsPerView is how many of a view's relations are counted.
	relationsPerView = 4
	// fewestBreaks is in how many of its 64 runs another secret must break a relation.
	fewestBreaks = 8
	// eliminationSteps is the work that a panel's elimination gets for each of its counters.
	eliminationSteps = 512
)

type sample [sampleWords]uint64

// pilot holds a few runs of the values of some views.
type pilot struct {
	index   map[lanes.Node]int
	samples []sample
}

// addRelations searches the widest views that are too wide for a table, and then those inside the
// ones that have a relation, so that the narrowest has its own.
func (p *panel) addRelations(ctx context.Context, s *statistics, runs *sweep, counters int) {
	widest := p.solvable(s.tabled, eliminationSteps*counters)
	if widest == nil {
		return
	}
	known := map[uint64]bool{}
	for group := 0; group < groups && (group == 0 || p.steered); group++ {
		pilot := newPilot(ctx, runs.only(group*secrets, (group+1)*secrets), widest)
		visited := map[int32]bool{}
		for views := widest; views != nil; {
			relations := make([][][]lanes.Node, len(views))
			parallel.For(ctx, len(views), func(_, i int) { relations[i] = pilot.relations(views[i].nodes) })
			for _, nodes := range slices.Concat(relations...) {
				if hash := hashOf(nodes); !known[hash] {
					known[hash] = true
					s.add(lanes.Family{Base: nodes[1:], Members: nodes[:1]})
				}
			}
			views = p.inside(views, relations, s.tabled, visited)
		}
	}
}

// solvable lists the widest views that some steps can search.
func (p *panel) solvable(tabled, steps int) []*view {
	for width := widestSolved; width > tabled; width /= 2 {
		views, cost := p.between(tabled, width), 0
		for _, v := range views {
			n := len(v.nodes)
			cost += n * n / 4 * (n/32 + secrets + 1)
		}
		if cost <= steps {
			return views
		}
	}
	return nil
}

// inside lists the parts, too wide for a table and not yet visited, of the views that have relations.
func (p *panel) inside(views []*view, relations [][][]lanes.Node, tabled int, visited map[int32]bool) (parts []*view) {
	for i, v := range views {
		for _, part := range v.parts {
			if relations[i] != nil && !visited[part] && len(p.views[part].nodes) > tabled {
				visited[part] = true
				parts = append(parts, &p.views[part])
			}
		}
	}
	return parts
}

// newPilot takes a sweep with one batch for each secret.
func newPilot(ctx context.Context, runs *sweep, views []*view) *pilot {
	p := &pilot{index: map[lanes.Node]int{}}
	var values []logic.Lit
	for _, v := range views {
		for _, node := range v.nodes {
			if _, known := p.index[node]; !known {
				p.index[node] = len(values)
				values = append(values, logic.Of(int(node)))
			}
		}
	}
	p.samples = make([]sample, len(values))
	runs.read(ctx, values, func(secret, index int, value *lanes.Block) {
		if secret == 0 {
			copy(p.samples[index][:solvedWords], value[:])
		} else {
			p.samples[index][solvedWords+secret-1] = value[0]
		}
	})
	return p
}

// relations returns the lightest parities of some nodes that only the first secret keeps constant.
func (p *pilot) relations(nodes []lanes.Node) (found [][]lanes.Node) {
	// A row has the runs to solve, the runs of the other secrets, and a bit for each node in its sum.
	solved := min((len(nodes)+63)/64+1, solvedWords)
	sums := solved + secrets - 1
	size := sums + (len(nodes)+63)/64
	rows := make([]uint64, size*len(nodes))
	var pivots []int
	for i, node := range nodes {
		row := rows[size*len(pivots):][:size]
		p.fill(row, node, solved)
		row[sums+i/64] |= 1 << (i % 64)
		for j, pivot := range pivots {
			if row[pivot/64]>>(pivot%64)&1 == 1 {
				addRow(row, rows[size*j:])
			}
		}
		if word := slices.IndexFunc(row[:solved], func(w uint64) bool { return w != 0 }); word >= 0 {
			pivots = append(pivots, 64*word+bits.TrailingZeros64(row[word]))
		} else if slices.ContainsFunc(row[solved:sums], isBroken) {
			found = append(found, selected(nodes, row[sums:]))
		}
	}
	slices.SortStableFunc(found, func(a, b []lanes.Node) int { return len(a) - len(b) })
	return found[:min(len(found), relationsPerView)]
}

// fill starts a row. It adds the value of the first run to all, which turns a constant into 0.
func (p *pilot) fill(row []uint64, node lanes.Node, solved int) {
	s := &p.samples[p.index[node]]
	clear(row)
	copy(row[:solved], s[:])
	copy(row[solved:], s[solvedWords:])
	for i := range row[:solved+secrets-1] {
		row[i] ^= -(s[0] & 1)
	}
}

func addRow(row, other []uint64) {
	for i, word := range other[:len(row)] {
		row[i] ^= word
	}
}

func isBroken(runs uint64) bool { return bits.OnesCount64(runs) >= fewestBreaks }

func selected(nodes []lanes.Node, set []uint64) (chosen []lanes.Node) {
	for i, node := range nodes {
		if set[i/64]>>(i%64)&1 == 1 {
			chosen = append(chosen, node)
		}
	}
	return chosen
}
