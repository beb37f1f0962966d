package engine_test

import (
	"math/big"
	"math/rand/v2"

	"masklint/engine/masking"
	"masklint/engine/netlist"
)

type circuit struct {
	netlist.Netlist
	spec masking.Spec
	// steady marks the inputs and registers that never change in the cycle at hand, and high their values.
	steady, high uint64
}

// firstInput is the wire after the constants.
const firstInput = netlist.One + 1

func newCircuit() *circuit {
	return &circuit{Netlist: netlist.Netlist{Gates: make([]netlist.Gate, firstInput)}}
}

func (c *circuit) add(op netlist.Op, in ...netlist.ID) netlist.ID {
	g := netlist.Gate{Op: op}
	copy(g.In[:], in)
	c.Gates = append(c.Gates, g)
	return netlist.ID(len(c.Gates) - 1)
}

// addSecret adds the inputs of a secret. A modulus of 0 stands for Boolean masking.
func (c *circuit) addSecret(shares, width int, modulus int64) {
	var s masking.Secret
	for range shares {
		var share []netlist.ID
		for range width {
			share = append(share, c.add(netlist.Input))
		}
		s.Shares = append(s.Shares, share)
	}
	if modulus > 0 {
		s.Modulus = big.NewInt(modulus)
	}
	c.spec.Secrets = append(c.spec.Secrets, s)
}

// The random bits of a random circuit follow its shares. A public bit, if there is one, comes last.
func (c *circuit) freshBit() netlist.ID { return c.spec.Randoms[0].Input }
func (c *circuit) heldBit() netlist.ID  { return c.spec.Randoms[1].Input }
func (c *circuit) publicBits() int      { return int(c.InputEnd() - c.heldBit() - 1) }

// maxRandomDepth is the most registers on a path of a random circuit that does not loop.
const maxRandomDepth = 2

func randomCircuit(seed uint64, feedback bool) *circuit {
	r := rand.New(rand.NewPCG(seed, 0))
	c := newCircuit()
	c.addRandomInputs(r)
	first := len(c.Gates)
	c.addRandomGates(r, 6+r.IntN(16))
	if feedback {
		c.closeLoops(r, first)
	}
	return c
}

// closeLoops lets some registers from a gate on read a later wire.
func (c *circuit) closeLoops(r *rand.Rand, first int) {
	for id := first; id < len(c.Gates); id++ {
		if c.Gates[id].Op == netlist.Reg && r.IntN(2) == 0 {
			c.Gates[id].In[0] = netlist.ID(id + r.IntN(len(c.Gates)-id))
		}
	}
}

func (c *circuit) addRandomInputs(r *rand.Rand) {
	switch r.IntN(6) {
	case 0:
		c.addSecret(2, 1, 0)
		c.addSecret(2+r.IntN(2), 1, 0)
	case 1:
		c.addSecret(2, 2, 0)
	case 2:
		c.addSecret(3, 1, 0)
	case 3:
		c.addSecret(2, 3, int64(3+r.IntN(6)))
	case 4:
		c.addSecret(2+r.IntN(2), 2, int64(3+r.IntN(2)))
	default:
		c.addSecret(2, 1, 0)
	}
	if s := &c.spec.Secrets[0]; len(s.Shares[0]) > 1 && r.IntN(4) == 0 {
		s.Max = big.NewInt(int64(1 + r.IntN(2)))
	}
	c.spec.Randoms = []masking.Random{{Input: c.add(netlist.Input)}, {Input: c.add(netlist.Input), Held: true}}
	if r.IntN(2) == 0 {
		c.add(netlist.Input)
	}
}

// randomOps repeats registers and XORs, so that masking often works.
var randomOps = []netlist.Op{
	netlist.Reg, netlist.Reg, netlist.Reg,
	netlist.Xor, netlist.Xor, netlist.Xor, netlist.Xor, netlist.Xnor,
	netlist.And, netlist.Or, netlist.Nand, netlist.Nor, netlist.AndNot, netlist.OrNot, netlist.Not, netlist.Mux,
}

func (c *circuit) addRandomGates(r *rand.Rand, count int) {
	depths := make([]int, len(c.Gates))
	size := len(c.Gates) + count
	for len(c.Gates) < size {
		op := randomOps[r.IntN(len(randomOps))]
		in := make([]netlist.ID, op.Arity())
		depth := 0
		for i := range in {
			in[i] = firstInput + netlist.ID(r.IntN(len(c.Gates)-int(firstInput)))
			if op == netlist.Xor && i == 1 && r.IntN(2) == 0 {
				in[i] = c.spec.Randoms[r.IntN(2)].Input
			}
			depth = max(depth, depths[in[i]])
		}
		if op == netlist.Reg {
			depth++
		}
		if depth <= maxRandomDepth {
			id := c.add(op, in...)
			c.Gates[id].Init = netlist.InitZero
			depths = append(depths, depth)
		}
	}
}

// depth is the most registers on a path to a wire that visits no wire twice.
func (c *circuit) depth(id netlist.ID, visited uint64) (deepest int) {
	if visited>>id&1 == 1 {
		return 0
	}
	for _, in := range c.Gates[id].Inputs() {
		deepest = max(deepest, c.depth(in, visited|1<<id))
	}
	if c.Gates[id].Op == netlist.Reg {
		deepest++
	}
	return deepest
}
