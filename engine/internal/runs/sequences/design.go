package sequences

import (
	"slices"

	"masklint/engine/internal/runs/control"
	"masklint/engine/internal/runs/ternary"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
)

// Design knows where a netlist's public wires steer its shares and masks. It is for one goroutine.
type Design struct {
	// Unroller is that of the spec, and says which glitches the probes see.
	*unroll.Unroller
	// Effort multiplies the limits of each cover. 0 stands for 1.
	Effort int
	// LongerResets is as in automaton.Request. It is for the steady state, where no glitch depends on the length.
	LongerResets bool
	model        masking.Model
	// firsts gives each wire the first cycle that counts. The steady state begins once its pipeline is full.
	firsts []int32
	// steering is by wire.
	steering []steering
	// unnamed marks the inputs that are no port's bits, but undefined values.
	unnamed map[netlist.ID]bool
	// waitsFor gives the wire that each mask waits for, if it does.
	waitsFor map[netlist.ID]netlist.ID
}

// steering is what a public wire does to shares and masks.
type steering uint8

const (
	// inert wires are at most added to them, or stored beside them.
	inert steering = iota
	// undefined wires gate them, but may have a value that the RTL leaves open. There can be one for each
	// bit of a word, so only the wires that they read beside that value are told apart.
	undefined
	gating
	// holding wires gate them in a loop, and so may decide how long they stay.
	holding
)

// New returns the design of an unrolling, which is of the steady state unless the spec has cycles.
func New(u *unroll.Unroller, model masking.Model) *Design {
	n := u.Netlist
	d := &Design{
		Unroller: u,
		model:    model,
		firsts:   make([]int32, len(n.Gates)),
		steering: make([]steering, len(n.Gates)),
		unnamed:  n.Undefined(),
		waitsFor: u.Spec.WaitsFor(),
	}
	if u.Spec.Cycles == 0 {
		d.findFirsts()
	}
	d.findSteering()
	d.lookBehindUndefined()
	for _, when := range d.waitsFor {
		d.steering[when] = holding
	}
	return d
}

func (d *Design) findFirsts() {
	var lookBack int32
	if d.model&masking.Transition != 0 {
		lookBack++
	}
	// A wire lets glitches through in the cycle in which it takes its settled value.
	if d.model&masking.Glitch != 0 && control.Settles(d.Netlist, d.Spec) {
		lookBack++
	}
	for id, filled := range d.Filled() {
		d.firsts[id] = filled + lookBack
	}
}

// counting returns those of some wires for which a cycle counts.
func (d *Design) counting(wires []netlist.ID, cycle int) []netlist.ID {
	return slices.DeleteFunc(slices.Clone(wires), func(id netlist.ID) bool { return cycle < int(d.firsts[id]) })
}

func (d *Design) isPublic(id netlist.ID) bool { return d.Labels.AllCycles[id] == 0 }

// findSteering takes a public wire that gates just one bit for data, which some enable has gated before.
func (d *Design) findSteering() {
	inLoop := d.betweenLoops()
	for id := d.Netlist.InputEnd(); int(id) < len(d.Netlist.Gates); id++ {
		g := &d.Netlist.Gates[id]
		for _, in := range ternary.Gating(g) {
			if d.isPublic(id) || !d.isPublic(in) || in <= netlist.One {
				continue
			}
			if inLoop[id] && (g.Op == netlist.Mux || d.steering[in] != inert) {
				d.steering[in] = holding
			}
			d.steering[in] = max(d.steering[in], gating)
		}
	}
}

func (d *Design) lookBehindUndefined() {
	isUnnamed := func(id netlist.ID) bool { return d.unnamed[id] }
	for id, g := range slices.Backward(d.Netlist.Gates) {
		if d.steering[id] == inert || g.Op <= netlist.Reg || !slices.ContainsFunc(g.Inputs(), isUnnamed) {
			continue
		}
		for _, in := range g.Inputs() {
			if in > netlist.One && !isUnnamed(in) {
				d.steering[in] = max(d.steering[in], d.steering[id])
			}
		}
		d.steering[id] = undefined
	}
}

// betweenLoops marks the wires that both read and feed a register in which shares or masks can stay.
func (d *Design) betweenLoops() []bool {
	var closing []netlist.ID
	for id := range netlist.ID(len(d.Netlist.Gates)) {
		if d.Netlist.ClosesLoop(id) && !d.isPublic(id) {
			closing = append(closing, id)
		}
	}
	feeding := d.Netlist.Feeding(closing...)
	return d.Netlist.Fanout().Reach(closing, func(id netlist.ID) bool { return feeding[id] })
}

// narrows reports whether some wire that gates those of a question holds nothing.
func (d *Design) narrows(wires []netlist.ID) bool {
	for id, feeds := range d.Netlist.Feeding(wires...) {
		if feeds && d.steering[id] == gating {
			return true
		}
	}
	return false
}
