// Package compose proves a design from the PINI property of its parts, without looking into them.
//
// The argument is Cassiers and Standaert's: a circuit without loops, made of t-PINI gadgets that
// have independent randomness and of logic that keeps to one share index, is t-PINI, and so t-NI
// and secure against t probes. It holds under glitches if the gadgets' output probes are extended.
// A gadget that is a balanced pipeline with fresh randomness is, over time, a row of independent
// copies of itself, each of which sees one value on each input: the case that was proved.
package compose

import (
	"errors"
	"math/bits"
	"slices"

	"masklint/engine/internal/runs/control"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// Proof is a module that is PINI under the same or a stronger model, at the same or a higher order.
type Proof struct {
	Netlist *netlist.Netlist
	Spec    *masking.Spec
}

// Gadget is an instance of a proved module.
type Gadget struct {
	*Proof
	// Pins gives the parent's wire for each bit of each port of the proof's netlist, or -1 if it is dead.
	Pins [][]netlist.ID
	// Gates are the parent's gates that lie within the instance.
	Gates []netlist.ID
}

// The conditions that can fail.
var (
	errQuestion = errors.New(
		"the rule covers neither transitions, nor runs from reset, nor as many probes as there are shares")
	errFeedback   = errors.New("shares or masks feed back")
	errStateful   = errors.New("a gadget has state that feeds back")
	errUnbalanced = errors.New("a gadget mixes values of different cycles")
	errNarrowed   = errors.New("a gadget's proof leaves out some values of its inputs")
	errRandom     = errors.New("a gadget's random inputs are not fresh bits of its own")
	errAligned    = errors.New("a share reaches a port that was proved for another index, or as public")
	errGlue       = errors.New("logic between the gadgets mixes share indices or masks")
	errReset      = errors.New("a gadget's reset may be active")
	errOutput     = errors.New("a gadget's output is in none of its output sharings")
)

// The role of a wire is the set of share indices that it stands for, counting from the nearest
// gadgets' outputs, or one of these.
const (
	// mask is the role of a fresh random bit, or a delayed one.
	mask = labels.Random
	// unproved is the role of a gadget's wire that its proof does not cover as an output.
	unproved = ^labels.Label(0)
)

// Check returns nil if the gadgets, which must not overlap, prove the design secure. Otherwise it
// says which condition of the rule fails.
func Check(n *netlist.Netlist, spec *masking.Spec, l *labels.Labels, q masking.Question, gadgets []Gadget) error {
	if err := checkScope(n, spec, l, q); err != nil {
		return err
	}
	c := &checker{
		Netlist:    n,
		labels:     l,
		owner:      slices.Repeat([]int{glue}, len(n.Gates)),
		roles:      inputRoles(n, l.AllCycles),
		proofRoles: map[*Proof][]labels.Label{},
		claims:     map[netlist.ID]int{},
	}
	for i, g := range gadgets {
		if err := c.enter(i, g); err != nil {
			return err
		}
	}
	if err := c.checkGlue(); err != nil {
		return err
	}
	if err := c.checkGadgets(gadgets, control.NewFlow(n, spec).Settled); err != nil {
		return err
	}
	if q.Notion == masking.PINI {
		return c.checkOutputs(spec.Outputs)
	}
	return nil
}

// checkScope rules out the questions and the designs that the theorem is not about.
func checkScope(n *netlist.Netlist, spec *masking.Spec, l *labels.Labels, q masking.Question) error {
	if q.Model&masking.Transition != 0 || spec.Cycles > 0 || q.Order >= bits.OnesCount32(l.Both.Shares()) {
		return errQuestion
	}
	isStale := func(r masking.Random) bool { return r.Held || r.Waits() }
	if len(spec.Bounded) > 0 || slices.ContainsFunc(spec.Randoms, isStale) {
		return errRandom
	}
	if n.FeedsBack(func(id netlist.ID) bool { return l.AllCycles[id] != 0 }) {
		return errFeedback
	}
	return nil
}

// inputRoles gives each input its label for a role, and the other wires none.
func inputRoles(n *netlist.Netlist, all []labels.Label) []labels.Label {
	roles := make([]labels.Label, len(n.Gates))
	copy(roles, all[:n.InputEnd()])
	return roles
}
