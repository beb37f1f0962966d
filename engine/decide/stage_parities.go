package decide

import (
	"cmp"
	"context"
	"slices"

	"masklint/engine/count"
	"masklint/engine/logic"
	"masklint/engine/verdict"
)

var jointSampling = &stage{
	name:     "joint-sampling",
	argument: samplingArgument + ` A parity that leaks does so in every observation that has all its values.`,
	refutes:  true,
	costly:   true,
	sweeps:   true,
	across:   sampleJointly,
}

const (
	// jointRounds is how often the narrowest open views are sampled. Each round settles wider ones too.
	jointRounds = 3
	jointBlocks = 16
	// stepsPerParity is the part of the survey's budget for which a round takes one parity.
	stepsPerParity = 1 << 10
)

// sampleJointly looks for parities that leak, in many views at once, because their cones overlap.
// It needs no verdict on a view's parts.
func sampleJointly(ctx context.Context, s *Survey) error {
	hasSeveral := func(v *view) bool { return len(v.Values) > 1 }
	waiting := s.openNarrowest(hasSeveral)
	for range jointRounds {
		waiting = slices.DeleteFunc(waiting, func(v *view) bool { return v.outcome.Decided() })
		if len(waiting) == 0 || ctx.Err() != nil {
			break
		}
		batch := newParityBatch(s.Unroller.Graph)
		for len(waiting) > 0 && len(batch.outputs) < s.steps/stepsPerParity {
			batch.add(waiting[0])
			waiting = waiting[1:]
		}
		leaks := s.sampleBatch(ctx, batch)
		for _, v := range s.openNarrowest(hasSeveral) {
			v.adopt(leaks)
		}
		s.spread()
	}
	return nil
}

// openNarrowest returns the open views that pass a test and on which a leak could be replayed, the narrowest first.
func (s *Survey) openNarrowest(passes func(*view) bool) (views []*view) {
	seen := make([]bool, len(s.views))
	for _, site := range s.sites {
		v := &s.views[site.view]
		if !seen[site.view] && !v.outcome.Decided() && passes(v) && !s.Unroller.Unreplayable(site.Wire) {
			seen[site.view] = true
			views = append(views, v)
		}
	}
	slices.SortStableFunc(views, func(a, b *view) int { return cmp.Compare(len(a.Values), len(b.Values)) })
	return views
}

// parityBatch is some distinct parities of a survey's nodes, in a graph of their own.
type parityBatch struct {
	graph   *logic.Graph
	copier  *logic.Copier
	outputs []logic.Lit
	// nodes lists, for each output, the survey's nodes whose XOR it is, in ascending order.
	nodes [][]int
	seen  map[logic.Lit]bool
}

func newParityBatch(from *logic.Graph) *parityBatch {
	g := logic.New()
	return &parityBatch{graph: g, copier: logic.NewCopier(from, g, g.Var), seen: map[logic.Lit]bool{}}
}

func (b *parityBatch) add(v *view) {
	var all []int
	for _, value := range v.Values {
		all = append(all, value.Node())
	}
	slices.Sort(all)
	for _, parity := range paritiesOf(len(all)) {
		output := logic.False
		nodes := make([]int, len(parity))
		for i, index := range parity {
			nodes[i] = all[index]
			output = b.graph.Xor(output, b.copier.Copy(logic.Of(nodes[i])))
		}
		if !b.seen[output] {
			b.seen[output] = true
			b.outputs = append(b.outputs, output)
			b.nodes = append(b.nodes, nodes)
		}
	}
}

// parityLeak is the evidence against the XOR of some nodes.
type parityLeak struct {
	nodes []int
	*Evidence
}

// sampleBatch returns the parities that leak, by the last of their nodes.
func (s *Survey) sampleBatch(ctx context.Context, b *parityBatch) map[int][]parityLeak {
	leaks := map[int][]parityLeak{}
	for i, evidence := range s.sample(ctx, count.NewQuery(b.graph, b.outputs, s.Unroller.Space), jointBlocks) {
		if evidence != nil {
			last := slices.Max(b.nodes[i])
			leaks[last] = append(leaks[last], parityLeak{nodes: b.nodes[i], Evidence: evidence})
		}
	}
	return leaks
}

// adopt settles a view with the widest leak whose nodes it has, if there is one.
func (v *view) adopt(leaks map[int][]parityLeak) {
	positions := make(map[int]int, len(v.Values))
	for i, value := range v.Values {
		positions[value.Node()] = i
	}
	isMissing := func(node int) bool {
		_, present := positions[node]
		return !present
	}
	var best parityLeak
	for _, value := range v.Values {
		for _, leak := range leaks[value.Node()] {
			if (best.Evidence == nil || leak.Gap() > best.Gap()) && !slices.ContainsFunc(leak.nodes, isMissing) {
				best = leak
			}
		}
	}
	if best.Evidence == nil {
		return
	}
	evidence := *best.Evidence
	evidence.Parity = nil
	for _, node := range best.nodes {
		evidence.Parity = append(evidence.Parity, positions[node])
		if v.Values[positions[node]].Negated() {
			evidence.Probabilities = [2]float64{1 - evidence.Probabilities[0], 1 - evidence.Probabilities[1]}
		}
	}
	v.settle(Outcome{Verdict: verdict.Leak, Evidence: &evidence})
}
