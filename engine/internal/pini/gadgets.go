package pini

import (
	"context"
	"fmt"
	"math"
	"slices"

	"masklint/engine/internal/execution"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

func (c *checker) provePINI(ctx context.Context, g *gadget) *verdict.Obstacle {
	if c.proves(ctx, g, false) {
		return nil
	}
	filled := *g.circuit
	filled.Starts = false
	if c.provesCircuit(ctx, g, &filled, false) {
		return g.brokenAsAWhole(verdict.NotPINIAtStart)
	}
	return g.brokenAsAWhole(verdict.NotPINI)
}

// proves first tries the claim that the other instances of a module have too. If that fails, the masks
// may still be there before any share can be.
func (c *checker) proves(ctx context.Context, g *gadget, iterated bool) bool {
	if c.provesCircuit(ctx, g, g.circuit, iterated) {
		return true
	}
	return g.circuit.Starts && !g.cleared && c.provesCircuit(ctx, g, c.withArrivals(g), iterated)
}

// provesCircuit tries glitches first in any model: they leave fewer probes, and show no less.
func (c *checker) provesCircuit(ctx context.Context, g *gadget, circuit *execution.Circuit, iterated bool) bool {
	claim := execution.Claim{Order: c.question.Order, Glitches: true, Iterated: iterated}
	if c.memo.Proves(ctx, circuit, claim) {
		return true
	}
	claim.Glitches = false
	return !c.hasEffect(masking.Glitch) && len(g.controls.enables()) == 0 && c.memo.Proves(ctx, circuit, claim)
}

// withArrivals returns a gadget's execution, in which each share is public until a secret can reach it.
func (c *checker) withArrivals(g *gadget) *execution.Circuit {
	enables := g.controls.enables()
	key := fmt.Sprint(enables)
	if c.arrivals[key] == nil {
		var shares []netlist.ID
		for _, secret := range c.Spec.Secrets {
			shares = append(shares, slices.Concat(secret.Shares...)...)
		}
		c.arrivals[key] = c.stepsFrom(shares, enables, math.MaxInt).wires
	}
	// No partial execution lasts longer than this, so instances that lie deeper have one proof.
	latest := 0
	for _, n := range g.circuit.Nodes {
		latest = max(latest, n.Age+n.Arrival+1)
	}
	circuit := *g.circuit
	circuit.Nodes = slices.Clone(circuit.Nodes)
	for _, t := range g.taps {
		circuit.Nodes[t.node].Arrival = latest
		if steps, reached := c.arrivals[key][t.wire]; reached {
			circuit.Nodes[t.node].Arrival = min(steps, latest)
		}
	}
	return &circuit
}
