// Package trace follows a wire back to the ports.
package trace

import (
	"slices"

	"masklint/engine/netlist"
	"masklint/internal/present/finding"
	"masklint/internal/project/bind"
	"masklint/internal/source"
)

// Trace is how the shares reach a signal.
type Trace struct {
	Wire netlist.ID
	// Finding is the nearest one upstream that accounts for the wire's verdict, or nil.
	Finding *finding.Finding
	// Meeting is where that finding stands, or else where the shares first meet. It is Wire if they do not.
	Meeting netlist.ID
	// Shares lead from the ports to Meeting, and Onward from there to Wire.
	Shares []Path
	Onward []Step
}

// Path is the shortest way of one share.
type Path struct {
	*bind.Selection
	Steps []Step
}

// Step is a wire that has a name, or is a register.
type Step struct {
	Span source.Span
	Name string
}

// Follow traces the worst of some wires, of which there must be at least one.
func Follow(t *finding.Target, wires []netlist.ID) *Trace {
	rank := func(id netlist.ID) int {
		return 2*int(t.Wires[id].Verdict) + map[bool]int{true: 1}[t.Wires[id].Flagged]
	}
	wire := slices.MaxFunc(wires, func(a, b netlist.ID) int { return rank(a) - rank(b) })
	trace := &Trace{Wire: wire, Meeting: wire}
	order, toWire := t.Flat.Netlist.FanIn(wire)
	starts := map[netlist.ID]bool{}
	for _, o := range t.Origins {
		starts[o.Wire] = starts[o.Wire] || o.Verdict >= t.Wires[wire].Verdict
	}
	if at := slices.IndexFunc(order, func(id netlist.ID) bool { return starts[id] }); at >= 0 && (rank(wire) > 1 || at == 0) {
		trace.Meeting, trace.Finding = order[at], t.FindingAt(order[at])
	} else if notice := noticeOn(t, wires); notice != nil {
		trace.Wire, trace.Meeting, trace.Finding = notice.Origin.Wire, notice.Origin.Wire, notice
		_, toWire = t.Flat.Netlist.FanIn(trace.Wire)
	} else if at := slices.IndexFunc(order, func(id netlist.ID) bool { _, meets := slices.BinarySearch(t.Convergences, id); return meets }); at >= 0 {
		trace.Meeting = order[at]
	}
	trace.Onward = steps(t, toWire, trace.Meeting)[1:]

	order, toMeeting := t.Flat.Netlist.FanIn(trace.Meeting)
	for _, s := range t.Selections {
		if at := slices.IndexFunc(order, func(id netlist.ID) bool { return s.Role == bind.Share && slices.Contains(s.Wires, id) }); at >= 0 {
			path := Path{s, steps(t, toMeeting, order[at])}
			path.Steps[0] = Step{t.Map.Port(s.Port), t.WireName(order[at])}
			trace.Shares = append(trace.Shares, path)
		}
	}
	return trace
}

// noticeOn returns the leak outside the steady state that starts at one of some wires, or nil.
func noticeOn(t *finding.Target, wires []netlist.ID) *finding.Finding {
	for _, notice := range t.Notices {
		if notice.Origin != nil && slices.Contains(wires, notice.Origin.Wire) {
			return notice
		}
	}
	return nil
}

// steps goes from a wire along its readers, and keeps both ends and what has a name.
func steps(t *finding.Target, reader map[netlist.ID]netlist.ID, id netlist.ID) (path []Step) {
	for ; ; id = reader[id] {
		register := t.Flat.Netlist.Gates[id].Op == netlist.Reg
		if _, _, named := t.Map.Signal(id); named || register || path == nil || reader[id] == id {
			step := Step{t.Map.Span(id), t.WireName(id)}
			if instance := t.Map.Instance(id); instance > 0 {
				step.Name += " in " + t.Map.Path(instance)
			}
			if register {
				step.Name += ", a register"
			}
			path = append(path, step)
		}
		if reader[id] == id {
			return path
		}
	}
}
