package trial

import (
	"math"
	"math/bits"
	"slices"

	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
)

// window is the unrolling of some cycles, so the test and the proofs have one meaning of inputs and of probes.
type window struct {
	*unroll.Unroller
	// Probes may sit in the cycles from first to last. In the steady state they may sit in any.
	first, last int
	// cut is where it takes over from the window before, or nil if it needs none.
	cut *cut
	// firstState is the variable that stands for the first block of the cut's state.
	firstState int
	traits     []trait
}

// trait says what a node reads.
type trait uint8

const (
	drawn   trait = 1 << iota // a share or a mask
	steered                   // something that the adversary picks
)

// cut is the state in one cycle. It keeps which wires are constant, equal or opposite, which is all
// that decides whether control is quiet.
type cut struct {
	cycle int
	// values follows design.carried. Node i+1 stands for the value of wires[i], which has traits[i].
	values []logic.Lit
	wires  []netlist.ID
	traits []trait
}

// carriedWires lists what some wires depend on from one cycle to the next: registers, and masks that wait.
func carriedWires(n *netlist.Netlist, spec *masking.Spec, wires []netlist.ID) (carried []netlist.ID) {
	wires = n.WithFirstHalves(slices.Clone(wires))
	for _, id := range wires {
		wires = append(wires, n.Named(id))
	}
	for _, r := range spec.Randoms {
		if r.Waits() {
			wires = append(wires, r.When)
			carried = append(carried, r.Input)
		}
	}
	for id, feeds := range n.Feeding(wires...) {
		if feeds && n.Gates[id].Op == netlist.Reg {
			carried = append(carried, netlist.ID(id))
		}
	}
	return carried
}

func (d *design) firstWindow() *window {
	w := &window{Unroller: unroll.New(d.Netlist, d.Spec, d.Labels, d.Start), first: math.MinInt, last: math.MaxInt}
	if !d.Start.IsSteady() {
		w.first = w.First()
		w.last = w.first - 1
	}
	return w
}

// extend takes a window up to a cycle, or until it is full. It gains a cycle in any case.
func (d *design) extend(w *window, cycle int) {
	for w.last < cycle && (w.last < w.first || !d.full(w)) {
		w.last++
		for _, id := range d.carried {
			w.At(id, w.last)
		}
	}
}

func (d *design) full(w *window) bool {
	if d.Start.IsSteady() {
		// Its windows share no state, so each has to unroll all that lies before its probes.
		return w.halfSpent()
	}
	return w.Unrolled() > d.limits.windowValues
}

// halfSpent reports whether a window has just room for what it may still be asked.
func (w *window) halfSpent() bool { return w.Unrolled() > w.Limit/2 }

// after returns the window that follows another. A probe looks back a cycle for its transition, and
// one more for the wires that are quiet, so the two overlap.
func (d *design) after(w *window) *window {
	next := d.firstWindow()
	if d.Start.IsSteady() {
		return next
	}
	next.first = w.last + 1
	next.last = w.last
	cycle := next.first - bits.OnesCount8(uint8(d.Model))
	if cycle <= w.First() {
		return next
	}
	next.cut = d.cutAt(w, cycle)
	next.firstState = len(next.Space.Variables)
	nodes := []logic.Lit{logic.False}
	for _, id := range next.cut.wires {
		variable := next.Space.Add(inputs.Variable{Class: inputs.State, Wire: id, Cycle: int32(cycle)})
		nodes = append(nodes, next.Graph.Var(variable))
	}
	for i, value := range next.cut.values {
		next.Preset(d.carried[i], cycle, nodes[value.Node()].NotIf(value.Negated()))
	}
	return next
}

func (d *design) cutAt(w *window, cycle int) *cut {
	c := &cut{cycle: cycle}
	images := map[int]logic.Lit{logic.False.Node(): logic.False}
	for _, id := range d.carried {
		value := w.At(id, cycle)
		if _, known := images[value.Node()]; !known {
			c.wires = append(c.wires, id)
			c.traits = append(c.traits, w.traitOf(value.Node()))
			images[value.Node()] = logic.Of(len(c.wires)).NotIf(value.Negated())
		}
		c.values = append(c.values, images[value.Node()].NotIf(value.Negated()))
	}
	return c
}

func (w *window) traitOf(node int) trait {
	if node < len(w.traits) {
		return w.traits[node]
	}
	for _, n := range w.Graph.Nodes[len(w.traits):] {
		var t trait
		if n.IsGate() {
			t = w.traits[n.A.Node()] | w.traits[n.B.Node()]
		} else if n.Kind == logic.Var {
			t = w.variableTrait(n.Variable())
		}
		w.traits = append(w.traits, t)
	}
	return w.traits[node]
}

func (w *window) variableTrait(variable int) trait {
	switch v := &w.Space.Variables[variable]; {
	case v.Class == inputs.Public:
		return steered
	case v.Class == inputs.State && w.cut != nil:
		return w.cut.traits[variable-w.firstState]
	case v.Class == inputs.Share && w.Space.Sharings[v.Sharing].Known:
		return drawn | steered
	}
	return drawn
}
