// Package selfcheck guards against an engine that calls everything secure, or nothing.
package selfcheck

import (
	"context"
	"fmt"
	"math/big"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/smt"
	"masklint/engine/verdict"
)

const width = 4

// circuit has two shares, a random bit and a public bit.
type circuit struct {
	netlist.Netlist
	s0, s1 []netlist.ID
	r, p   netlist.ID
}

func (c *circuit) gate(op netlist.Op, in ...netlist.ID) netlist.ID {
	g := netlist.Gate{Op: op}
	copy(g.In[:], in)
	c.Gates = append(c.Gates, g)
	return netlist.ID(len(c.Gates) - 1)
}

// plain is a bit of the unmasked secret, under Boolean masking.
func (c *circuit) plain(bit int) netlist.ID { return c.gate(netlist.Xor, c.s0[bit], c.s1[bit]) }

func (c *circuit) carry() (carry netlist.ID) {
	for i := range width {
		carry = c.gate(netlist.Mux, c.s0[i], carry, c.plain(i))
	}
	return carry
}

type knownAnswer struct {
	name    string
	modulus int64
	secure  bool
	wire    func(c *circuit) netlist.ID
}

// The paper's three groups: seven masked circuits, four unmasked ones, and six arithmetic ones.
var knownAnswers = []knownAnswer{
	{"share 0 alone", 0, true, func(c *circuit) netlist.ID { return c.gate(netlist.Not, c.s0[0]) }},
	{"share 1 alone", 0, true, func(c *circuit) netlist.ID { return c.gate(netlist.Not, c.s1[0]) }},
	{"AND of the shares", 0, false, func(c *circuit) netlist.ID { return c.gate(netlist.And, c.s0[0], c.s1[0]) }},
	{"XOR of the shares", 0, false, func(c *circuit) netlist.ID { return c.plain(0) }},
	{"masked product", 0, true, func(c *circuit) netlist.ID { return c.gate(netlist.Xor, c.gate(netlist.And, c.s0[0], c.s1[0]), c.r) }},
	{"public choice of a share", 0, true, func(c *circuit) netlist.ID { return c.gate(netlist.Mux, c.s0[0], c.s1[0], c.p) }},
	{"constant from both shares", 0, true, func(c *circuit) netlist.ID { return c.gate(netlist.Xor, c.plain(0), c.plain(0)) }},
	{"a bit of the secret", 0, false, func(c *circuit) netlist.ID { return c.plain(width - 1) }},
	{"secret below a public value", 0, false, func(c *circuit) netlist.ID { return c.gate(netlist.AndNot, c.p, c.plain(0)) }},
	{"public value", 0, true, func(c *circuit) netlist.ID { return c.gate(netlist.Not, c.p) }},
	{"constant", 0, true, func(c *circuit) netlist.ID { return c.gate(netlist.OrNot, c.p, c.p) }},
	{"low bit of share 0", 13, true, func(c *circuit) netlist.ID { return c.gate(netlist.Not, c.s0[0]) }},
	{"low bit of share 1", 13, true, func(c *circuit) netlist.ID { return c.gate(netlist.Not, c.s1[0]) }},
	{"top bit of share 0", 13, true, func(c *circuit) netlist.ID { return c.gate(netlist.Not, c.s0[width-1]) }},
	{"carry of the sum", 16, false, (*circuit).carry},
	{"low bit of the sum", 16, false, func(c *circuit) netlist.ID { return c.plain(0) }},
	{"distant bits of both shares", 13, false, func(c *circuit) netlist.ID { return c.gate(netlist.And, c.s0[width-1], c.s1[0]) }},
}

// KnownAnswers runs small circuits of known security through both profiles, and returns their names.
func KnownAnswers(ctx context.Context) (passed []string, err error) {
	e := engine.New(smt.Solvers{})
	for _, known := range knownAnswers {
		c := &circuit{Netlist: netlist.Netlist{Gates: make([]netlist.Gate, 2)}}
		for range width {
			c.s0, c.s1 = append(c.s0, c.gate(netlist.Input)), append(c.s1, c.gate(netlist.Input))
		}
		c.r, c.p = c.gate(netlist.Input), c.gate(netlist.Input)
		secret := masking.Secret{Sharing: masking.Sharing{Shares: [][]netlist.ID{c.s0, c.s1}}}
		if known.modulus != 0 {
			secret.Modulus = big.NewInt(known.modulus)
		}
		spec, wire := &masking.Spec{Secrets: []masking.Secret{secret}, Randoms: []masking.Random{{Input: c.r}}}, known.wire(c)
		for _, paper := range []bool{false, true} {
			result, err := e.Analyze(ctx, engine.Task{Netlist: &c.Netlist, Spec: spec, Question: masking.Question{Order: 1, Paper: paper}})
			if err != nil {
				return passed, fmt.Errorf("self-check %q: %w", known.name, err)
			}
			if got := result.Wires[wire].Verdict; got == verdict.Unknown || (got == verdict.Secure) != known.secure {
				return passed, fmt.Errorf("self-check %q gave the wrong verdict, %v; no verdict of this build can be trusted", known.name, got)
			}
		}
		passed = append(passed, known.name)
	}
	return passed, nil
}
