package sequences

import (
	"context"
	"slices"

	"masklint/engine/internal/runs/automaton"
	"masklint/engine/masking"
)

// state is the design between two cycles, with the probes that were placed before.
type state struct {
	// elapsed counts the cycles since power-up. Unlike cycle, it grows with the length of reset.
	control, cycle, elapsed int
	// events is by source. It is nil for a group that is drawn in every cycle.
	events []*event
	// before is the last cycle, if transitions matter.
	before *frame
	probed []moment
	past   past
	path   *path
}

// frame is one cycle.
type frame struct {
	*behaviour
	cycle  int
	events []*event
}

// moment is what the probes of one cycle can see. before is nil unless they see a transition.
type moment struct{ now, before *frame }

// path is the steps of the control that lead to a state.
type path struct {
	*automaton.Step
	earlier *path
}

func (p *path) length() (steps int) {
	for ; p != nil; p = p.earlier {
		steps++
	}
	return steps
}

type explorer struct {
	*model
	viewer
	queue  []*state
	states map[shape]bool
	// latest is the cycle from which all cycles count.
	latest    int
	stretches []int
	collector
}

// The limits of one exploration.
const (
	explorationWork = 1 << 22
	maxCases        = 1 << 10
	// stateWork is the cost of keeping a state.
	stateWork = 16
)

// explore goes breadth first, so the first run to show a shape is a shortest one.
func (m *model) explore(ctx context.Context, cover *Cover) error {
	e := &explorer{
		model:     m,
		viewer:    viewer{banks: len(m.banks)},
		states:    map[shape]bool{},
		stretches: stretches(m.Spec),
		collector: newCollector(),
	}
	for _, c := range m.classes {
		e.latest = max(e.latest, c.first)
	}
	e.add(e.start())
	for len(e.queue) > 0 && ctx.Err() == nil {
		s := e.queue[0]
		isSpent := e.viewer.work > m.limit(explorationWork) || e.counted > m.limit(maxCases)
		if m.control.States[s.control].Unexplored || isSpent {
			cover.Cycles = max(s.cycle, 0)
			break
		}
		e.queue[0] = nil
		e.queue = e.queue[1:]
		e.assume(s.past)
		for i := range m.control.States[s.control].Steps {
			e.take(s, &m.control.States[s.control].Steps[i])
		}
	}
	cover.Complete = len(e.queue) == 0
	cover.Cases = e.sorted()
	cover.Work += e.viewer.work
	return ctx.Err()
}

func (e *explorer) start() *state {
	s := &state{cycle: e.First(), events: make([]*event, len(e.model.banks)+len(e.groups))}
	for source, bank := range e.model.banks {
		s.events[source] = &event{source: source, label: e.firstLabel(bank)}
	}
	for i, g := range e.groups {
		if g.when != none {
			e.draw(s.events, i, 0)
		}
	}
	return s
}

func (e *explorer) draw(events []*event, group, elapsed int) {
	source := len(e.model.banks) + group
	events[source] = &event{source: source, born: elapsed}
}

// take goes through one cycle, with and without probes in it.
func (e *explorer) take(s *state, step *automaton.Step) {
	b := e.behaviours[e.settings[setting{output: step.Output, inReset: s.cycle < 0}]]
	now := &frame{behaviour: b, cycle: s.cycle, events: slices.Clone(s.events)}
	for i, g := range e.groups {
		if g.when == none {
			e.draw(now.events, i, s.elapsed)
		}
	}
	next := &state{
		control: step.To,
		cycle:   e.control.After(s.cycle, step),
		elapsed: s.elapsed + 1,
		events:  e.following(s, now),
		probed:  s.probed,
		path:    &path{Step: step, earlier: s.path},
	}
	if e.model.model&masking.Transition != 0 {
		next.before = now
	}
	probed := append(slices.Clip(s.probed), moment{now: now, before: s.before})
	isFirst := len(s.probed) == 0
	if s.cycle >= 0 && (!e.early || !isFirst) {
		e.look(probed, next.path, s.past)
	}
	if len(probed) < e.order && s.cycle >= 0 && (!isFirst || s.cycle < e.latest == e.early) {
		withProbes := *next
		withProbes.probed = probed
		e.add(&withProbes)
	}
	e.add(next)
}

func (e *explorer) following(s *state, now *frame) []*event {
	events := slices.Clone(s.events)
	for bank, load := range now.loads {
		if load.holds {
			continue
		}
		loaded := &event{source: bank, label: load.label, stretch: e.stretch(now.cycle), born: s.elapsed + 1}
		loaded.parents = make([]*event, len(load.reads))
		for i, source := range load.reads {
			loaded.parents[i] = now.events[source]
		}
		events[bank] = loaded
	}
	for i, g := range e.groups {
		if g.when != none && now.output[g.when] == masking.High {
			e.draw(events, i, s.elapsed+1)
		}
	}
	e.viewer.work += len(events)
	return events
}

// add queues a state unless one of its shape is known.
func (e *explorer) add(s *state) {
	if e.Spec.Cycles > 0 && s.cycle == e.Spec.Cycles {
		return
	}
	e.begin()
	e.number(s.control)
	e.number(min(s.cycle, e.latest))
	for _, own := range s.events {
		if own != nil {
			e.root(own)
		}
	}
	e.number(len(s.probed))
	for class := range e.classes {
		e.viewFrame(s.before, class)
		e.viewMoments(s.probed, class)
	}
	var key shape
	key, s.past = e.end(e.depth)
	if !e.states[key] {
		e.states[key] = true
		e.queue = append(e.queue, s)
		e.viewer.work += stateWork
	}
}

// look notes what each class sees.
func (e *explorer) look(probed []moment, p *path, forgotten past) {
	for i, c := range e.classes {
		e.begin()
		e.number(i)
		e.number(len(probed))
		e.viewMoments(probed, i)
		key, _ := e.end(0)
		if !e.knows(key) {
			e.note(key, i, e.newRun(probed, p, forgotten))
		}
		if probed[len(probed)-1].now.cycle >= c.first {
			e.count(key)
		}
	}
}

func (e *explorer) viewMoments(moments []moment, class int) {
	for _, m := range moments {
		e.viewFrame(m.now, class)
		e.viewFrame(m.before, class)
	}
}

func (e *explorer) viewFrame(f *frame, class int) {
	if f == nil {
		e.number(none)
		return
	}
	e.number(int(f.sights[class].label))
	// A schedule makes other wires quiet in each cycle.
	if e.Spec.Cycles > 0 {
		e.number(f.cycle)
	}
	for _, source := range f.sights[class].reads {
		e.root(f.events[source])
	}
}
