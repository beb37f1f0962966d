package selfcheck

import (
	"math/big"

	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// width is that of the shares, and top their most significant bit.
const (
	width = 4
	top   = width - 1
)

// circuit has two shares, a random bit and a public bit.
type circuit struct {
	netlist.Netlist
	s0, s1         []netlist.ID
	random, public netlist.ID
}

func newCircuit() *circuit {
	c := &circuit{}
	c.gate(netlist.Const) // Zero
	c.gate(netlist.Const) // One
	for range width {
		c.s0 = append(c.s0, c.gate(netlist.Input))
		c.s1 = append(c.s1, c.gate(netlist.Input))
	}
	c.random = c.gate(netlist.Input)
	c.public = c.gate(netlist.Input)
	return c
}

// spec labels the inputs. A modulus of 0 stands for Boolean masking.
func (c *circuit) spec(modulus int64) *masking.Spec {
	secret := masking.Secret{Sharing: masking.Sharing{Shares: [][]netlist.ID{c.s0, c.s1}}}
	if modulus != 0 {
		secret.Modulus = big.NewInt(modulus)
	}
	return &masking.Spec{Secrets: []masking.Secret{secret}, Randoms: []masking.Random{{Input: c.random}}}
}

func (c *circuit) gate(op netlist.Op, in ...netlist.ID) netlist.ID {
	g := netlist.Gate{Op: op}
	copy(g.In[:], in)
	c.Gates = append(c.Gates, g)
	return netlist.ID(len(c.Gates) - 1)
}

// plain is a bit of the unmasked secret, under Boolean masking.
func (c *circuit) plain(bit int) netlist.ID { return c.gate(netlist.Xor, c.s0[bit], c.s1[bit]) }

// carry is the carry out of the sum of the shares.
func (c *circuit) carry() netlist.ID {
	carry := netlist.Zero
	for i := range width {
		carry = c.gate(netlist.Mux, c.s0[i], carry, c.plain(i))
	}
	return carry
}
