package pini

import (
	"context"
	"fmt"
	"math"
	"slices"

	"masklint/engine/internal/proofs/execution"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

func (c *checker) provePINI(ctx context.Context, g *gadget) *verdict.Obstacle {
	switch whole, partial := c.proves(ctx, g, false); {
	case !whole:
		return g.brokenAsAWhole(verdict.NotPINI)
	case !partial:
		return g.brokenAsAWhole(verdict.NotPINIAtStart)
	}
	return nil
}

// proves reports whether a gadget's whole executions are PINI, or O-PINI, and whether they are so
// together with the partial ones that it may have.
func (c *checker) proves(ctx context.Context, g *gadget, iterated bool) (whole, partial bool) {
	// This claim is the same for the other instances of its module.
	if c.provesCircuit(ctx, g, g.circuit, iterated) {
		return true, true
	}
	filled := *g.circuit
	filled.Starts = false
	if !c.provesCircuit(ctx, g, &filled, iterated) {
		return false, false
	}
	// The masks may still be there before any share can be.
	return true, !g.cleared && c.provesCircuit(ctx, g, c.withArrivals(g), iterated)
}

// provesCircuit tries glitches first in any model: they leave fewer probes, and show no less.
func (c *checker) provesCircuit(ctx context.Context, g *gadget, circuit *execution.Circuit, iterated bool) bool {
	claim := execution.Claim{Order: c.question.Order, Glitches: true, Iterated: iterated, Steps: c.Steps}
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
