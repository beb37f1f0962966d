package pini

import (
	"context"
	"math"
	"slices"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// checkLoops requires that the blocks of executions form no loop, whichever wires are probed.
func (c *checker) checkLoops(ctx context.Context) *verdict.Obstacle {
	for _, g := range c.gadgets {
		if g.takesAtOnce() && c.stepsFrom(g.outputs, nil, 0).reaches(g) {
			return g.brokenAsAWhole(verdict.Unbalanced)
		}
	}
	tight := c.tightGadget()
	if tight == nil {
		return nil
	}
	for _, g := range c.gadgets {
		if g.span == 0 {
			continue
		}
		if _, isIterable := c.proves(ctx, g, true); isIterable {
			g.span = 0
		}
	}
	tight = c.tightGadget()
	if tight != nil && c.Spec.Cycles > 0 {
		c.proof.Bounded = true
		tight = c.withoutBubble(ctx, tight)
	}
	if tight != nil {
		return tight.brokenAsAWhole(verdict.NoBubble)
	}
	return nil
}

// takesAtOnce reports whether an input reaches the outputs without a register.
func (g *gadget) takesAtOnce() bool {
	return slices.ContainsFunc(g.taps, func(t tap) bool { return t.age == 0 })
}

// tightGadget returns one that may lie on a loop of blocks under some control, or nil.
//
// Count time in the steps of one set of enables. Round a loop of blocks, the steps forward through glue
// and gadgets equal those backward within blocks, which are at most a span for each probe. A gadget with
// other enables may stall meanwhile, and its block then leads back by any number of steps.
func (c *checker) tightGadget() *gadget {
	var domains []*domain
	for _, g := range c.gadgets {
		if g.span == 0 {
			continue
		}
		enables := g.controls.enables()
		if c.stepsFrom(g.outputs, enables, c.question.Order*g.span).reaches(g) {
			return g
		}
		isOwn := func(d *domain) bool { return d.enables.include(enables) && enables.include(d.enables) }
		if !slices.ContainsFunc(domains, isOwn) {
			domains = append(domains, &domain{enables: enables})
		}
		own := domains[slices.IndexFunc(domains, isOwn)]
		own.gadgets = append(own.gadgets, g)
	}
	return c.betweenDomains(domains)
}

// domain is some gadgets that step together.
type domain struct {
	enables controls
	gadgets []*gadget
	// reach is what their results lead to.
	reach *distances
}

// betweenDomains returns a gadget of one of two domains that each read the other's results, or nil.
func (c *checker) betweenDomains(domains []*domain) *gadget {
	if len(domains) < 2 {
		return nil
	}
	for i, d := range domains {
		var outputs []netlist.ID
		for _, g := range d.gadgets {
			outputs = append(outputs, g.outputs...)
		}
		d.reach = c.stepsFrom(outputs, nil, math.MaxInt)
		for _, other := range domains[:i] {
			at := slices.IndexFunc(d.gadgets, other.reach.reaches)
			if at >= 0 && slices.ContainsFunc(other.gadgets, d.reach.reaches) {
				return d.gadgets[at]
			}
		}
	}
	return nil
}
