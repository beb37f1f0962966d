// Package pini proves a design from its gadgets, through loops, stalls and transitions.
//
// The argument follows Cassiers and Standaert (2020 and 2021). Fix the public values of a run. All
// registers of a gadget step together, so over time it is a row of executions, each with masks of
// its own. The logic between gadgets, the glue, keeps to one share index. Executions and glue then
// form a circuit without loops. Walk it backwards, with a set of share indices that starts with one
// for each probe on the glue. A PINI execution adds at most one index for each probe inside it. So
// t probes are simulated from t indices of the inputs: the design is t-PINI, t-NI and t-probing secure.
//
// What remains is a probe that sees several executions. It does so through a transition, and through
// the glitches of a multiplexer that holds a register: that shows the old content beside the new.
// Each of these adds one to the probe's span. It sees the same wire in each execution, or less.
//
//   - An O-PINI gadget needs indices that depend on its probed wires alone. These go into the set
//     at the start, and its executions then add none.
//   - The executions of a PINI gadget that probes tie together are taken as one block. They have the
//     same probed wires and independent masks, so the same indices serve them all. The walk goes
//     through if the blocks form no loop. That is so if each loop takes more steps than t spans, or if
//     bubbles part the executions: those that no secret reaches, which the adversary may have whole.
//
// While a gadget stalls, its logic computes on inputs that no execution takes. Such a gadget is
// proved under glitches, where a probe sees each input that it reads, and so has paid for its index.
// A pipeline that starts, or is cleared, goes on from public contents. Those partial executions are
// proved with the whole ones.
package pini

import (
	"context"
	"math/bits"
	"slices"

	"masklint/engine/compose"
	"masklint/engine/internal/proofs/execution"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// Design is a labelled netlist, with the instances that may be gadgets. These must not overlap.
type Design struct {
	*netlist.Netlist
	Spec      *masking.Spec
	Labels    *labels.Labels
	Instances []compose.Instance
	// Steps is the budget of each gadget's proof, as in execution.Claim.
	Steps int
}

// Proof says how far a design is proved.
type Proof struct {
	// FromPowerUp is set if it covers the cycles before the steady state too.
	FromPowerUp bool
	// Bounded is set if it covers the spec's cycles only.
	Bounded bool
}

// gadget is an instance, and what is found out about it.
type gadget struct {
	*compose.Instance
	// controls are those that all its registers have.
	controls controls
	// cleared is set if its registers may all turn public at any time.
	cleared bool
	circuit *execution.Circuit
	// taps are its inputs that carry shares, and outputs the wires of its results.
	taps    []tap
	outputs []netlist.ID
	// span is how many further executions a probe sees. It is 0 once the gadget is proved O-PINI.
	span int
}

// tap is a wire that a gadget takes some steps before its outputs appear.
type tap struct {
	gadget *gadget
	wire   netlist.ID
	age    int
	node   int
}

type checker struct {
	Design
	question masking.Question
	memo     *execution.Memo
	fanout   *netlist.Fanout
	gadgets  []*gadget
	// owners is by wire, and nil for the glue and for public wires. A gadget also owns its masks, from
	// their ports on, and those wires are marked in supplies.
	owners   []*gadget
	supplies []bool
	// roles gives the glue and the gadgets' outputs their share indices, counted from the nearest outputs.
	roles   []labels.Label
	randoms map[netlist.ID]masking.Random
	tapsOn  map[netlist.ID][]tap
	// arrivals holds, for some enables, how many steps the shares take to each wire.
	arrivals map[string]map[netlist.ID]int
	proof    Proof
}

// Prove proves a design secure, and NI and PINI, or says which condition is broken. What it says
// after the context has ended is void.
func Prove(ctx context.Context, d Design, q masking.Question, memo *execution.Memo) (Proof, *verdict.Obstacle) {
	if d.Halves != nil || q.Notion == masking.SNI || q.Order >= bits.OnesCount32(d.Labels.Both.Shares()) {
		return Proof{}, &verdict.Obstacle{Condition: verdict.OutOfScope}
	}
	c := newChecker(d, q, memo)
	if obstacle := c.checkWiring(); obstacle != nil {
		return Proof{}, obstacle
	}
	for _, g := range c.gadgets {
		if obstacle := c.extract(g); obstacle != nil {
			return Proof{}, obstacle
		}
	}
	for _, g := range c.gadgets {
		if obstacle := c.provePINI(ctx, g); obstacle != nil {
			return Proof{}, obstacle
		}
	}
	if obstacle := c.checkLoops(ctx); obstacle != nil {
		return Proof{}, obstacle
	}
	return c.proof, nil
}

func newChecker(d Design, q masking.Question, memo *execution.Memo) *checker {
	c := &checker{
		Design:   d,
		question: q,
		memo:     memo,
		fanout:   d.Fanout(),
		owners:   make([]*gadget, len(d.Gates)),
		supplies: make([]bool, len(d.Gates)),
		roles:    make([]labels.Label, len(d.Gates)),
		randoms:  map[netlist.ID]masking.Random{},
		tapsOn:   map[netlist.ID][]tap{},
		arrivals: map[string]map[netlist.ID]int{},
	}
	for i := range d.Instances {
		c.gadgets = append(c.gadgets, &gadget{Instance: &d.Instances[i]})
	}
	for _, random := range d.Spec.Randoms {
		c.randoms[random.Input] = random
	}
	// What a pipeline makes of its first contents may stay in a loop for good.
	c.proof.FromPowerUp = d.Spec.Cycles > 0 || d.FeedsBack(func(id netlist.ID) bool { return !c.isPublic(id) })
	return c
}

func (c *checker) isPublic(id netlist.ID) bool { return c.Labels.AllCycles[id] == 0 }

func (c *checker) hasEffect(effect masking.Model) bool { return c.question.Model&effect != 0 }

// broken returns an obstacle at a wire of a gadget.
func (g *gadget) broken(condition verdict.Condition, wire netlist.ID) *verdict.Obstacle {
	return &verdict.Obstacle{Condition: condition, Instance: g.Number, Wire: wire, Site: slices.Max(g.Gates)}
}

func (g *gadget) brokenAsAWhole(condition verdict.Condition) *verdict.Obstacle {
	return g.broken(condition, slices.Max(g.Gates))
}
