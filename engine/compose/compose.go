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

	"masklint/engine/internal/control"
	"masklint/engine/internal/ternary"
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
	errQuestion   = errors.New("the rule covers neither transitions, nor runs from reset, nor as many probes as there are shares")
	errFeedback   = errors.New("shares or masks feed back")
	errUnbalanced = errors.New("a gadget mixes values of different cycles")
	errNarrowed   = errors.New("a gadget's proof leaves out some values of its shares")
	errRandom     = errors.New("a gadget's random inputs are not fresh bits of its own")
	errAligned    = errors.New("a share reaches a port that was proved for another index, or as public")
	errGlue       = errors.New("logic between the gadgets mixes share indices or masks")
	errReset      = errors.New("a gadget's reset may be active")
	errOutput     = errors.New("a gadget's output is in none of its output sharings")
)

// mask is the role of a wire that is a fresh random bit, or a delayed one. Any other wire's role is
// the set of share indices that it stands for, counting from the nearest gadgets' outputs.
const mask = labels.Random

type checker struct {
	*netlist.Netlist
	gadgets []Gadget
	owner   []int // a gadget, plus one
	roles   []labels.Label
	// claims counts the gadgets' pins and the registers that take each mask.
	claims map[netlist.ID]int
}

// Check returns nil if the gadgets, which must not overlap, prove the design secure. Otherwise it
// says which condition of the rule fails.
func Check(n *netlist.Netlist, spec *masking.Spec, l *labels.Labels, q masking.Question, gadgets []Gadget) error {
	if q.Model&masking.Transition != 0 || spec.Cycles > 0 || q.Order >= bits.OnesCount32(l.Both.Shares()) {
		return errQuestion
	}
	c := &checker{Netlist: n, gadgets: gadgets, owner: make([]int, len(n.Gates)), roles: inputRoles(n, spec), claims: map[netlist.ID]int{}}
	for _, r := range spec.Randoms {
		if r.Held {
			return errRandom
		}
	}
	for id := range n.Gates {
		if n.ClosesLoop(netlist.ID(id)) && l.AllCycles[id] != 0 {
			return errFeedback
		}
	}
	checked := map[*Proof][]labels.Label{}
	for i, g := range gadgets {
		if checked[g.Proof] == nil {
			var err error
			if checked[g.Proof], err = g.portRoles(); err != nil {
				return err
			}
		}
		c.enter(i, checked[g.Proof], l)
	}
	if err := c.checkGlue(); err != nil {
		return err
	}
	settled := control.NewFlow(n, spec).Settled
	for _, g := range gadgets {
		if err := c.checkInputs(g, checked[g.Proof]); err != nil {
			return err
		}
		if !g.outOfReset(settled) {
			return errReset
		}
	}
	for _, count := range c.claims {
		if count > 1 {
			return errRandom
		}
	}
	for _, output := range spec.Outputs {
		for index, share := range output.Shares {
			if q.Notion == masking.PINI && slices.ContainsFunc(share, func(id netlist.ID) bool { return c.roles[id]&^(1<<index) != 0 }) {
				return errAligned
			}
		}
	}
	return nil
}

func inputRoles(n *netlist.Netlist, spec *masking.Spec) []labels.Label {
	roles := make([]labels.Label, len(n.Gates))
	copy(roles, labels.Compute(n, spec).AllCycles[:n.InputEnd()])
	return roles
}

// unproved is the role of a gadget's wire that its proof does not cover as an output.
const unproved = ^labels.Label(0)

// portRoles returns the role of each wire of a proof as seen from outside, if the rule can use it.
func (p *Proof) portRoles() ([]labels.Label, error) {
	for _, s := range p.Spec.Secrets {
		if s.Modulus != nil && s.Modulus.BitLen() <= len(s.Shares[0]) {
			return nil, errNarrowed
		}
	}
	all := labels.Compute(p.Netlist, p.Spec).AllCycles
	roles := inputRoles(p.Netlist, p.Spec)
	var outputs []netlist.ID
	for _, output := range p.Spec.Outputs {
		for index, share := range output.Shares {
			for _, id := range share {
				if p.Netlist.Probed(id) && all[id] != 0 {
					roles[id], outputs = roles[id]|1<<index, append(outputs, id)
				}
			}
		}
	}
	for id := range roles {
		if p.Netlist.Probed(netlist.ID(id)) && all[id] != 0 && bits.OnesCount32(uint32(roles[id])) != 1 {
			roles[id] = unproved
		}
	}
	if p.Spec.Cycles > 0 || !balanced(p.Netlist, all, outputs) {
		return nil, errUnbalanced
	}
	return roles, nil
}

// balanced reports whether each wire that is not public can be given one stage, which rises by one
// at each register and is the same at all outputs.
func balanced(n *netlist.Netlist, all []labels.Label, outputs []netlist.ID) bool {
	stages, fanout, consistent := map[netlist.ID]int{}, n.Fanout(), true
	var todo []netlist.ID
	place := func(id netlist.ID, stage int) {
		if known, ok := stages[id]; ok {
			consistent = consistent && known == stage
		} else if all[id] != 0 {
			stages[id], todo = stage, append(todo, id)
		}
	}
	delay := func(id netlist.ID) int { return map[bool]int{true: 1}[n.Gates[id].Op == netlist.Reg] }
	for _, id := range outputs {
		place(id, 0)
	}
	for next := range n.Gates {
		for ; len(todo) > 0; todo = todo[1:] {
			for _, in := range n.Gates[todo[0]].Inputs() {
				place(in, stages[todo[0]]-delay(todo[0]))
			}
			for _, reader := range fanout.Of(todo[0]) {
				place(reader, stages[todo[0]]+delay(reader))
			}
		}
		// A gate that no output leads to starts a part of its own; its inputs come before it, and are placed.
		if _, ok := stages[netlist.ID(next)]; !ok {
			place(netlist.ID(next), 0)
		}
	}
	return consistent
}

// eachPin visits the live pins of a gadget's inputs or outputs, with their roles in the proof.
func (g Gadget) eachPin(outputs bool, roles []labels.Label, visit func(pin netlist.ID, role labels.Label)) {
	for i, port := range g.Netlist.Ports {
		for bit, pin := range g.Pins[i] {
			if port.Output == outputs && pin >= 0 {
				visit(pin, roles[port.Bits[bit]])
			}
		}
	}
}

// enter gives a gadget's gates their roles. Propagated constants may have moved an output onto a
// wire further in, or onto an input; it has the same value and no more glitches.
func (c *checker) enter(index int, roles []labels.Label, l *labels.Labels) {
	g := c.gadgets[index]
	for _, id := range g.Gates {
		if c.owner[id] = index + 1; l.AllCycles[id] != 0 {
			c.roles[id] = unproved
		}
	}
	g.eachPin(true, roles, func(pin netlist.ID, role labels.Label) {
		if c.owner[pin] == index+1 && c.roles[pin] == unproved && role != 0 {
			c.roles[pin] = role
		}
	})
}

func (c *checker) checkGlue() error {
	for id := c.InputEnd(); int(id) < len(c.Gates); id++ {
		if c.owner[id] != 0 {
			continue
		}
		g := &c.Gates[id]
		for _, in := range g.Inputs() {
			if c.roles[in] == unproved {
				return errOutput
			}
			c.roles[id] |= c.roles[in]
		}
		if c.roles[id] == mask && g.Op == netlist.Reg {
			c.claims[g.In[0]]++
		} else if c.roles[id]&mask != 0 || bits.OnesCount32(uint32(c.roles[id])) > 1 {
			return errGlue
		}
	}
	return nil
}

func (c *checker) checkInputs(g Gadget, roles []labels.Label) (err error) {
	g.eachPin(false, roles, func(pin netlist.ID, role labels.Label) {
		switch {
		case role == mask && c.roles[pin] != mask:
			err = errRandom
		case role == mask:
			c.claims[pin]++
		case c.roles[pin]&^role != 0:
			err = errAligned
		}
	})
	return err
}

// outOfReset reports whether each reset that the proof took as inactive is so in the parent.
func (g Gadget) outOfReset(settled []ternary.Word) bool {
	for _, reset := range g.Spec.Resets {
		if !control.ReadsReset(g.Netlist, &masking.Spec{Resets: []masking.Reset{reset}}) {
			continue
		}
		for i, port := range g.Netlist.Ports {
			bit := slices.Index(port.Bits, reset.Input)
			if !port.Output && bit >= 0 && g.Pins[i][bit] >= 0 && settled[g.Pins[i][bit]] != ternary.Of(reset.Low) {
				return false
			}
		}
	}
	return true
}
