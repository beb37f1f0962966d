package decide

import (
	"context"
	"encoding/binary"
	"slices"

	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/verdict"
)

var independentFactors = &stage{
	name: "independent-factors",
	argument: `Values that read no mask and no sharing in common are independent, whatever the secrets are. So an
observation is secure if each such factor is. Behind a linear layer, many observations have the same few.`,
	onlyProves: true,
	across:     proveFactors,
}

const (
	// maxFactorDraws is the most masks and sharings that one value of a factor may read.
	maxFactorDraws = 32
	// factorInstructions is the enumeration that a factor is worth, since it serves many observations.
	factorInstructions = 1 << 18
	// factoringShare is the part of the stage's budget that finding the factors may take.
	factoringShare = 8
	stepsPerDraws  = 4
)

// factor is some values that are decided together.
type factor struct {
	values  []logic.Lit
	outcome Outcome
}

// factoring splits observations.
type factoring struct {
	graph *logic.Graph
	space *inputs.Space
	// draws gives a node the first variable of each thing that it reads and that is drawn on its own.
	// It is nil for a node that reads too many, an arithmetic sharing, or unknown state.
	draws   map[int][]int32
	factors []*factor
	known   map[string]*factor
	steps   int
}

func proveFactors(ctx context.Context, s *Survey) error {
	f := &factoring{
		graph: s.Unroller.Graph,
		space: s.Unroller.Space,
		draws: map[int][]int32{},
		known: map[string]*factor{},
		steps: s.steps / factoringShare,
	}
	split := map[int32][]*factor{}
	for _, index := range s.open() {
		if v := &s.views[index]; f.steps > 0 && len(v.Values) > 1 {
			split[index] = f.split(v.Values)
		}
	}
	s.decideFactors(ctx, f.factors)
	isOpen := func(part *factor) bool { return part.outcome.Verdict != verdict.Secure }
	for index, parts := range split {
		if parts == nil || slices.ContainsFunc(parts, isOpen) {
			continue
		}
		var credit verdict.Stage
		for _, part := range parts {
			credit = max(credit, part.outcome.Stage)
		}
		s.views[index].settle(secure(credit))
	}
	return nil
}

func (s *Survey) decideFactors(ctx context.Context, factors []*factor) {
	budget := NewBudget(s.steps)
	for batch := range slices.Chunk(factors, batchSize) {
		if budget.Left <= 0 {
			return
		}
		budget.spendOn(ctx, len(batch), func(worker, i int) (cost Cost) {
			batch[i].outcome, cost = s.Decider.decideFactor(ctx, worker, batch[i].values)
			return cost
		})
	}
}

// decideFactor counts a factor of few variables at once. Synthesis makes many gates of an S-box, on
// which the other stages are slow.
func (d *Decider) decideFactor(ctx context.Context, worker int, values []logic.Lit) (Outcome, Cost) {
	outcome, reduced := d.Sweep(worker, values)
	cost := Cost{Own: 1 + d.Sweeper(worker).Work()}
	if !reduced {
		return outcome, cost
	}
	small := &cone{query: d.Remainder(worker)}
	outcome = enumerate(ctx, small, factorInstructions)
	if outcome == Open {
		return d.Decide(ctx, worker, values, FirstEffort)
	}
	cost.Own += extractionCost*len(small.query.Graph.Nodes) + int(small.expanded().EnumerationCost())/InstructionsPerStep
	return outcome, cost
}

// split returns nil unless the values have several factors.
func (f *factoring) split(values []logic.Lit) []*factor {
	type group struct {
		values []logic.Lit
		draws  []int32
	}
	var groups []group
	for _, value := range values {
		joined := group{values: []logic.Lit{logic.Of(value.Node())}, draws: f.drawsOf(value.Node())}
		if joined.draws == nil {
			return nil
		}
		f.steps -= 1 + len(groups)/maxFactorDraws
		groups = slices.DeleteFunc(groups, func(g group) bool {
			meets := slices.ContainsFunc(g.draws, func(draw int32) bool { return slices.Contains(joined.draws, draw) })
			if meets {
				joined = group{values: slices.Concat(g.values, joined.values), draws: unite(g.draws, joined.draws)}
			}
			return meets
		})
		if len(joined.draws) > maxFactorDraws {
			return nil
		}
		groups = append(groups, joined)
	}
	if len(groups) < 2 {
		return nil
	}
	var parts []*factor
	for _, g := range groups {
		parts = append(parts, f.intern(g.values))
	}
	return parts
}

func (f *factoring) intern(values []logic.Lit) *factor {
	slices.Sort(values)
	var key []byte
	for _, value := range values {
		key = binary.AppendUvarint(key, uint64(value))
	}
	if f.known[string(key)] == nil {
		f.known[string(key)] = &factor{values: values, outcome: Open}
		f.factors = append(f.factors, f.known[string(key)])
	}
	return f.known[string(key)]
}

func unite(a, b []int32) []int32 {
	all := append(append(make([]int32, 0, len(a)+len(b)), a...), b...)
	slices.Sort(all)
	return slices.Compact(all)
}

func (f *factoring) drawsOf(node int) []int32 {
	draws, known := f.draws[node]
	if known || f.steps <= 0 {
		return draws
	}
	f.steps -= stepsPerDraws
	if n := f.graph.Nodes[node]; !n.IsGate() {
		draws = f.drawOf(n.Variable())
	} else if first := f.drawsOf(n.A.Node()); first != nil && f.drawsOf(n.B.Node()) != nil {
		draws = unite(first, f.drawsOf(n.B.Node()))
	}
	if len(draws) > maxFactorDraws {
		draws = nil
	}
	f.draws[node] = draws
	return draws
}

// drawOf takes the bits of a Boolean sharing one position at a time, and a bounded word as a whole. Carries
// join whatever reads an arithmetic sharing, so its factors are as hard as the observation, and are not tried.
func (f *factoring) drawOf(variable int) []int32 {
	switch v := &f.space.Variables[variable]; v.Class {
	case inputs.Random:
		return []int32{int32(variable)}
	case inputs.Share:
		sharing := &f.space.Sharings[v.Sharing]
		if sharing.Bounded() {
			return []int32{int32(sharing.First)}
		}
		if sharing.Modulus != nil {
			return nil
		}
		_, bit := sharing.Locate(variable)
		return []int32{int32(sharing.Variable(0, bit))}
	case inputs.State:
		return nil
	}
	return []int32{}
}
