package frontend

import (
	"maps"
	"slices"
)

// The front end runs a block all at once, whatever it waits for, and again whenever anything that it reads changes.

func isDelay(control *node) bool { return control.kind == "Delay" }

// signOf returns what a timing control starts with.
func signOf(control *node) string {
	if isDelay(control) || control.kind == "CycleDelay" {
		return "#"
	}
	return "@"
}

func writesAny(routines []*routine) bool {
	return slices.ContainsFunc(routines, func(r *routine) bool { return len(r.writes) > 0 })
}

// innerWait finds an event control that does not start an always block. Such a block has states of its own.
func (p *program) innerWait(block *routine) (refusal notice, found bool) {
	routines := p.withCallees(block)
	opening := block.code.child("timing")
	for _, r := range routines {
		for _, control := range r.waits {
			if control == opening || isDelay(control) || !writesAny(routines) {
				continue
			}
			refusal = r.notice(signOf(control), "a block that waits for a second event is not supported; write its states out")
			if opening == nil {
				refusal.Message = "an event control within a block is not supported; put it right after always"
			} else if r == block {
				refusal.After = signOf(opening)
			}
			return refusal, true
		}
	}
	return notice{}, false
}

// initialWait finds an initial block whose assignments do not hold from the start.
func (p *program) initialWait(block *routine, isTwoState func(dataType string) bool) (refusal notice, found bool) {
	routines := p.withCallees(block)
	waiting := slices.IndexFunc(routines, waits)
	if waiting < 0 {
		return notice{}, false
	}
	r := routines[waiting]
	refusal = r.notice(signOf(r.waits[0]), "an initial block that waits between assignments is not supported")
	isLate := func(w access) bool { return w.waitsBefore > 0 }
	if !slices.ContainsFunc(routines[1:], waits) && slices.ContainsFunc(block.writes, not(isLate)) {
		return refusal, slices.ContainsFunc(block.writes, isLate) || writesAny(routines[1:])
	}
	// A variable that is X until then may as well have its value from the start.
	refusal.Message = "an initial block that changes a value after a wait is not supported"
	isOther := func(r *routine) bool { return !slices.Contains(routines, r) }
	hadValue := func(w access) bool {
		return w.static && (w.initialValue != nil || isTwoState(w.dataType) || slices.ContainsFunc(w.writers, isOther))
	}
	changes := func(read access) bool { return slices.ContainsFunc(read.writers, isOther) }
	return refusal, writesAny(routines) && slices.ContainsFunc(routines, func(r *routine) bool {
		return slices.ContainsFunc(r.writes, hadValue) || slices.ContainsFunc(r.reads, changes)
	})
}

func waits(r *routine) bool { return len(r.waits) > 0 }

// pulseFinder looks for a variable that a block assigns both before and after a delay.
type pulseFinder struct {
	*program
	found *signal
}

// pulseState holds the variables that may have been assigned, and whether a delay has followed.
type pulseState map[*signal]bool

func (f *pulseFinder) run(n *node, delayed pulseState) {
	switch {
	case isAssertion(n):
	case n.kind == "Conditional" || n.kind == "Case":
		before := maps.Clone(delayed)
		for _, branch := range n.children {
			after := maps.Clone(before)
			f.run(branch, after)
			for v, late := range after {
				delayed[v] = delayed[v] || late
			}
		}
	case n.kind == "Assignment":
		f.assign(n, delayed)
	case n.field == "timing":
		delayed.wait()
	default:
		for _, child := range n.children {
			f.run(child, delayed)
		}
	}
}

func (delayed pulseState) wait() {
	for v := range delayed {
		delayed[v] = true
	}
}

func (f *pulseFinder) assign(n *node, delayed pulseState) {
	for _, part := range targetsOf(n) {
		// Parts of one variable may well be assigned at different times.
		if v := f.signalOf(part); v != nil && v.static {
			if delayed[v] && f.found == nil {
				f.found = v
			}
			delayed[v] = false
		}
	}
}

// pulse warns of a value that lasts only until a delay ends.
func (p *program) pulse(r *routine) (warning notice, found bool) {
	if !slices.ContainsFunc(r.waits, func(control *node) bool { return isDelay(control) && control.field == "timing" }) {
		return notice{}, false
	}
	f := pulseFinder{program: p}
	f.run(r.code, pulseState{})
	if f.found == nil {
		return notice{}, false
	}
	return r.notice("#", f.found.name+" is assigned before and after a delay; "+
		"only its last value is checked, as synthesis builds no other"), true
}

// unlisted warns of a signal that a block reads, though it is missing from the block's list of events.
func (p *program) unlisted(block *routine) (warning notice, found bool) {
	events := eventsOf(block.code)
	if len(events) == 0 {
		return notice{}, false
	}
	listed := map[*signal]bitSet{}
	for _, event := range events {
		for _, read := range p.scan(event).reads {
			listed[read.signal] = listed[read.signal].with(p.sliceOf(read.part, nil).set())
		}
	}
	routines := p.withCallees(block)
	isOwn := func(r *routine) bool { return slices.Contains(routines, r) }
	isInitial := func(r *routine) bool { return r.kind == initial }
	for _, r := range routines {
		for _, read := range r.reads {
			part := p.sliceOf(read.part, nil)
			bits, isListed := listed[read.signal]
			isFixed := (read.initialValue != nil || read.writers != nil) && !slices.ContainsFunc(read.writers, not(isInitial))
			isLocal := read.owner != nil || read.kind != "Net" && !read.static || slices.ContainsFunc(read.writers, isOwn)
			if isFixed || isLocal || isListed && (!part.exact || bits.holds(part)) {
				continue
			}
			return block.notice("@", "this list lacks "+read.name+", so a simulator keeps old values; "+
				"the block is checked as synthesis builds it, as if it had @*"), writesAny(routines)
		}
	}
	return notice{}, false
}

func not[T any](test func(T) bool) func(T) bool { return func(value T) bool { return !test(value) } }
