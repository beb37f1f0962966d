package sequences

import (
	"context"
	"slices"

	"masklint/engine/internal/runs/automaton"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// spanner covers a small design in which shares or masks circle for ever, so that its histories never repeat.
//
// Take the joint distribution of the held inputs and the registers as a vector. A cycle acts on it linearly, and
// that a probe is secure is a linear condition on it. So a run whose vector is a linear combination of those of
// earlier runs to the same control state needs no case, and nor do its continuations. The space has finitely
// many dimensions, so the search ends. This is Tzeng's test for the equivalence of probabilistic automata.
type spanner struct {
	*model
	chain *chain
	// probed are the wires of the question.
	probed []netlist.ID
	bases  map[place]*basis
	queue  []*spanned
	cases  []*Case
	// latest is the cycle from which all cycles count.
	latest int
	// extended has the paths whose cases are made.
	extended map[*path]bool
	// after gives the path that is one step longer than another.
	after map[path]*path
}

// place is a control state, in a cycle if that matters.
type place struct{ control, phase int }

// spanned is a run whose vector is independent of those before it.
type spanned struct {
	control, cycle int
	path           *path
	vector         vector
}

// spanWork bounds the entries of vectors that are worked out, and entriesPerStep is how many make a step.
const (
	spanWork       = 1 << 23
	entriesPerStep = 2
)

// span completes a cover for single probes, if the design is small enough.
func (m *model) span(ctx context.Context, q Question, cover *Cover) error {
	s := &spanner{
		model:    m,
		chain:    newChain(m),
		probed:   q.Wires,
		bases:    map[place]*basis{},
		extended: map[*path]bool{},
		after:    map[path]*path{},
	}
	if s.chain == nil {
		return nil
	}
	for _, id := range q.Wires {
		s.latest = max(s.latest, int(m.firsts[id]))
	}
	for _, start := range s.chain.starts() {
		s.add(&spanned{cycle: m.First(), vector: start})
	}
	fits := func() bool { return s.chain.work <= m.limit(spanWork) && len(s.cases) <= m.limit(maxSpanned) }
	for ; len(s.queue) > 0 && fits() && ctx.Err() == nil; s.queue = s.queue[1:] {
		s.extend(s.queue[0])
	}
	cover.Work += s.chain.work / entriesPerStep
	if len(s.queue) > 0 || !fits() {
		return ctx.Err()
	}
	// The histories have the shortest runs, also where these end before the steady state.
	var shortest []*Case
	if m.real {
		shortest = cover.Cases[:min(len(cover.Cases), shortestCases)]
	}
	cover.Cases = slices.Concat(shortest, s.cases)
	sortCases(cover.Cases)
	cover.Complete = true
	return nil
}

const (
	maxSpanned    = 4 * maxCases
	shortestCases = 64
)

func (s *spanner) add(run *spanned) {
	own := place{control: run.control, phase: min(run.cycle, s.latest)}
	if s.bases[own] == nil {
		s.bases[own] = &basis{}
	}
	if s.bases[own].add(run.vector, &s.chain.work) {
		s.queue = append(s.queue, run)
	}
}

func (s *spanner) step(from *path, step *automaton.Step) *path {
	key := path{Step: step, earlier: from}
	if s.after[key] == nil {
		s.after[key] = &key
	}
	return s.after[key]
}

func (s *spanner) extend(run *spanned) {
	steps := s.control.States[run.control].Steps
	for i := range steps {
		for _, next := range s.chain.following(run.vector, s.control.Outputs[steps[i].Output], run.cycle < 0) {
			cycle := s.control.After(run.cycle, &steps[i])
			s.add(&spanned{control: steps[i].To, cycle: cycle, path: s.step(run.path, &steps[i]), vector: next})
		}
	}
	if s.extended[run.path] {
		return
	}
	s.extended[run.path] = true
	if s.model.model&masking.Transition == 0 {
		s.probe(run.path, run.control, run.cycle)
		return
	}
	for i := range steps {
		s.probe(s.step(run.path, &steps[i]), steps[i].To, s.control.After(run.cycle, &steps[i]))
	}
}

// probe adds a case for each output that the control may have after a path.
func (s *spanner) probe(from *path, control, cycle int) {
	wires := s.counting(s.probed, cycle)
	steps := s.control.States[control].Steps
	for i := range steps {
		isAlike := func(step automaton.Step) bool { return step.Output == steps[i].Output }
		if len(wires) > 0 && !slices.ContainsFunc(steps[:i], isAlike) {
			s.cases = append(s.cases, &Case{Cycles: []int{cycle}, Wires: wires, model: s.model, path: s.step(from, &steps[i])})
		}
	}
}
