package compose

import (
	"math/bits"
	"slices"

	"masklint/engine/internal/runs/control"
	"masklint/engine/internal/runs/ternary"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// glue is the owner of the logic between gadgets.
const glue = -1

// checker gives each wire of the parent its role, and checks what meets.
type checker struct {
	*netlist.Netlist
	labels *labels.Labels
	owner  []int // by wire: the index of a gadget, or glue
	roles  []labels.Label
	// proofRoles gives the roles of the wires of each proof that was entered.
	proofRoles map[*Proof][]labels.Label
	// claims counts the gadgets' pins and the registers that take each mask.
	claims map[netlist.ID]int
}

// pin is a wire of the parent on a gadget's port, with the role that the port has in the proof.
type pin struct {
	wire netlist.ID
	role labels.Label
}

// pins returns the live pins of a gadget that was entered.
func (c *checker) pins(g Gadget) (inputs, outputs []pin) {
	roles := c.proofRoles[g.Proof]
	for i, port := range g.Netlist.Ports {
		for bit, wire := range g.Pins[i] {
			if wire < 0 {
				continue
			}
			p := pin{wire: wire, role: roles[port.Bits[bit]]}
			if port.Output {
				outputs = append(outputs, p)
			} else {
				inputs = append(inputs, p)
			}
		}
	}
	return inputs, outputs
}

// enter gives a gadget's gates their roles. Propagated constants may have moved an output onto a
// wire further in, or onto an input; it has the same value and no more glitches.
func (c *checker) enter(index int, g Gadget) error {
	if c.proofRoles[g.Proof] == nil {
		roles, err := g.portRoles()
		if err != nil {
			return err
		}
		c.proofRoles[g.Proof] = roles
	}
	for _, id := range g.Gates {
		c.owner[id] = index
		if c.labels.AllCycles[id] != 0 {
			c.roles[id] = unproved
		}
	}
	_, outputs := c.pins(g)
	for _, p := range outputs {
		if c.owner[p.wire] == index && c.roles[p.wire] == unproved && p.role != 0 {
			c.roles[p.wire] = p.role
		}
	}
	return nil
}

// checkGlue gives the logic between gadgets its roles. It may delay a mask, or work on one share index.
func (c *checker) checkGlue() error {
	for id := c.InputEnd(); int(id) < len(c.Gates); id++ {
		if c.owner[id] != glue {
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

// checkGadgets requires that each gadget gets what its proof assumed, and that no mask is taken twice.
func (c *checker) checkGadgets(gadgets []Gadget, settled []ternary.Word) error {
	for _, g := range gadgets {
		if err := c.checkInputs(g); err != nil {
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
	return nil
}

// checkInputs returns the error of the last pin that has one.
func (c *checker) checkInputs(g Gadget) (err error) {
	inputs, _ := c.pins(g)
	for _, p := range inputs {
		switch {
		case p.role == mask && c.roles[p.wire] != mask:
			err = errRandom
		case p.role == mask:
			c.claims[p.wire]++
		case c.roles[p.wire]&^p.role != 0:
			err = errAligned
		}
	}
	return err
}

// checkOutputs requires that each share of the parent's outputs has only its own index, as PINI does.
func (c *checker) checkOutputs(outputs []masking.Sharing) error {
	for _, output := range outputs {
		for index, share := range output.Shares {
			if slices.ContainsFunc(share, func(id netlist.ID) bool { return c.roles[id]&^(1<<index) != 0 }) {
				return errAligned
			}
		}
	}
	return nil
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
