// Package selfcheck guards against an engine that calls everything secure, or nothing.
package selfcheck

import (
	"context"
	"fmt"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/smt"
	"masklint/engine/verdict"
)

type knownAnswer struct {
	name string
	// modulus is 0 under Boolean masking.
	modulus int64
	secure  bool
	wire    func(c *circuit) netlist.ID
}

// KnownAnswers runs small circuits of known security through both profiles, and returns their names.
func KnownAnswers(ctx context.Context) (passed []string, err error) {
	e := engine.New(smt.Solvers{})
	for _, known := range knownAnswers {
		if err := known.check(ctx, e); err != nil {
			return passed, err
		}
		passed = append(passed, known.name)
	}
	return passed, nil
}

func (k knownAnswer) check(ctx context.Context, e *engine.Engine) error {
	c := newCircuit()
	wire := k.wire(c)
	task := engine.Task{Netlist: &c.Netlist, Spec: c.spec(k.modulus)}
	for _, paper := range []bool{false, true} {
		task.Question = masking.Question{Order: 1, Paper: paper}
		result, err := e.Analyze(ctx, task)
		if err != nil {
			return fmt.Errorf("self-check %q: %w", k.name, err)
		}
		got := result.Wires[wire].Verdict
		if got == verdict.Unknown || (got == verdict.Secure) != k.secure {
			const wrong = "self-check %q gave the wrong verdict, %v; no verdict of this build can be trusted"
			return fmt.Errorf(wrong, k.name, got)
		}
	}
	return nil
}

// The paper's three groups: seven masked circuits, four unmasked ones, and six arithmetic ones.
var knownAnswers = []knownAnswer{
	{
		name:   "share 0 alone",
		secure: true,
		wire:   func(c *circuit) netlist.ID { return c.gate(netlist.Not, c.s0[0]) },
	},
	{
		name:   "share 1 alone",
		secure: true,
		wire:   func(c *circuit) netlist.ID { return c.gate(netlist.Not, c.s1[0]) },
	},
	{
		name:   "AND of the shares",
		secure: false,
		wire:   func(c *circuit) netlist.ID { return c.gate(netlist.And, c.s0[0], c.s1[0]) },
	},
	{
		name:   "XOR of the shares",
		secure: false,
		wire:   func(c *circuit) netlist.ID { return c.plain(0) },
	},
	{
		name:   "masked product",
		secure: true,
		wire: func(c *circuit) netlist.ID {
			return c.gate(netlist.Xor, c.gate(netlist.And, c.s0[0], c.s1[0]), c.random)
		},
	},
	{
		name:   "public choice of a share",
		secure: true,
		wire:   func(c *circuit) netlist.ID { return c.gate(netlist.Mux, c.s0[0], c.s1[0], c.public) },
	},
	{
		name:   "constant from both shares",
		secure: true,
		wire:   func(c *circuit) netlist.ID { return c.gate(netlist.Xor, c.plain(0), c.plain(0)) },
	},
	{
		name:   "a bit of the secret",
		secure: false,
		wire:   func(c *circuit) netlist.ID { return c.plain(top) },
	},
	{
		name:   "secret below a public value",
		secure: false,
		wire:   func(c *circuit) netlist.ID { return c.gate(netlist.AndNot, c.public, c.plain(0)) },
	},
	{
		name:   "public value",
		secure: true,
		wire:   func(c *circuit) netlist.ID { return c.gate(netlist.Not, c.public) },
	},
	{
		name:   "constant",
		secure: true,
		wire:   func(c *circuit) netlist.ID { return c.gate(netlist.OrNot, c.public, c.public) },
	},
	{
		name:    "low bit of share 0",
		modulus: 13,
		secure:  true,
		wire:    func(c *circuit) netlist.ID { return c.gate(netlist.Not, c.s0[0]) },
	},
	{
		name:    "low bit of share 1",
		modulus: 13,
		secure:  true,
		wire:    func(c *circuit) netlist.ID { return c.gate(netlist.Not, c.s1[0]) },
	},
	{
		name:    "top bit of share 0",
		modulus: 13,
		secure:  true,
		wire:    func(c *circuit) netlist.ID { return c.gate(netlist.Not, c.s0[top]) },
	},
	{
		name:    "carry of the sum",
		modulus: 16,
		secure:  false,
		wire:    (*circuit).carry,
	},
	{
		name:    "low bit of the sum",
		modulus: 16,
		secure:  false,
		wire:    func(c *circuit) netlist.ID { return c.plain(0) },
	},
	{
		name:    "distant bits of both shares",
		modulus: 13,
		secure:  false,
		wire:    func(c *circuit) netlist.ID { return c.gate(netlist.And, c.s0[top], c.s1[0]) },
	},
}
