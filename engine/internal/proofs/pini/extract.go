package pini

import (
	"math/bits"

	"masklint/engine/internal/proofs/execution"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// moment is a wire, some steps before the outputs.
type moment struct {
	wire netlist.ID
	age  int
}

// extractor follows one execution of a gadget back from its outputs.
type extractor struct {
	*checker
	*gadget
	nodes map[moment]int
	// ages holds the one age of each wire of the gadget, and passed the gates of its registers' controls.
	ages   map[netlist.ID]int
	passed map[netlist.ID]bool
	// resetting and running say whether some register has an asynchronous reset, and whether some has none.
	resetting, running bool
	obstacle           *verdict.Obstacle
}

// extract finds a gadget's execution. Each of its gates and masks must have one place in it. A share
// may be taken at several ages, and counts as another input at each.
func (c *checker) extract(g *gadget) *verdict.Obstacle {
	g.circuit = execution.NewCircuit()
	g.controls = c.commonControls(g)
	e := &extractor{
		checker: c,
		gadget:  g,
		nodes:   map[moment]int{},
		ages:    map[netlist.ID]int{},
		passed:  map[netlist.ID]bool{},
	}
	for _, id := range g.outputs {
		output := execution.Output{Node: e.node(moment{wire: id}), Index: c.indexOf(id)}
		g.circuit.Outputs = append(g.circuit.Outputs, output)
	}
	for _, id := range g.Gates {
		if _, placed := e.ages[id]; c.owners[id] == g && !placed && !e.passed[id] {
			e.refuse(g.broken(verdict.InnerWireRead, id))
		}
	}
	e.finish()
	return e.obstacle
}

func (c *checker) indexOf(id netlist.ID) int { return bits.TrailingZeros32(c.roles[id].Shares()) }

func (c *checker) commonControls(g *gadget) (common controls) {
	first := true
	for _, id := range g.Gates {
		if c.owners[id] != g || c.Gates[id].Op != netlist.Reg {
			continue
		}
		own, _ := c.controlsOf(id)
		if first {
			common, first = own, false
		}
		common = commonPrefix(common, own)
	}
	return common
}

func (e *extractor) finish() {
	// While the clock runs in reset, an asynchronous reset is one more clear.
	heldInReset := e.Spec.ResetCycles > 0 && e.resetting
	if heldInReset && e.running && e.proof.FromPowerUp {
		e.refuse(e.brokenAsAWhole(verdict.NotPINIAtStart))
	}
	enables := e.controls.enables()
	e.cleared = len(enables) < len(e.controls) || heldInReset && e.proof.FromPowerUp
	e.circuit.Starts = e.cleared || e.proof.FromPowerUp
	if e.hasEffect(masking.Transition) {
		e.span++
	}
	if e.hasEffect(masking.Glitch) && len(enables) > 0 {
		e.span++
	}
	for _, t := range e.taps {
		e.tapsOn[t.wire] = append(e.tapsOn[t.wire], t)
	}
}

// refuse keeps the first obstacle.
func (e *extractor) refuse(obstacle *verdict.Obstacle) {
	if e.obstacle == nil {
		e.obstacle = obstacle
	}
}

func (e *extractor) node(at moment) int {
	if at.wire <= netlist.One || e.obstacle != nil {
		return int(min(at.wire, netlist.One))
	}
	node, known := e.nodes[at]
	if !known {
		node = e.circuit.Add(e.describe(at))
		e.nodes[at] = node
		if e.circuit.Nodes[node].Kind == execution.Share {
			e.taps = append(e.taps, tap{gadget: e.gadget, wire: at.wire, age: at.age, node: node})
		}
	}
	return node
}

func (e *extractor) describe(at moment) execution.Node {
	if e.isPublic(at.wire) {
		return execution.Node{Kind: execution.Public, Age: at.age}
	}
	g := &e.checker.Gates[at.wire]
	isInput := e.owners[at.wire] != e.gadget || g.Op == netlist.Input
	// An output that reads an input directly would have several values in a stall.
	if isInput && at.age == 0 && len(e.controls.enables()) > 0 {
		e.refuse(e.brokenAsAWhole(verdict.Unbalanced))
	}
	if e.owners[at.wire] != e.gadget {
		return execution.Node{Kind: execution.Share, Index: e.indexOf(at.wire), Age: at.age}
	}
	e.place(at)
	switch g.Op {
	case netlist.Input:
		return e.mask(at, 0)
	case netlist.Reg:
		return e.register(at)
	}
	n := execution.Node{Op: g.Op, Age: at.age}
	for i, in := range g.Inputs() {
		n.In[i] = e.node(moment{wire: in, age: at.age})
	}
	return n
}

// place refuses a wire that has a place already.
func (e *extractor) place(at moment) {
	_, placed := e.ages[at.wire]
	e.ages[at.wire] = at.age
	switch {
	case !placed || e.obstacle != nil:
	case !e.supplies[at.wire]:
		e.refuse(e.broken(verdict.Unbalanced, at.wire))
	case e.checker.Gates[at.wire].Op == netlist.Input:
		e.refuse(e.reused(e.gadget, at.wire, e.Number))
	default:
		e.refuse(e.brokenMask(e.gadget, verdict.MaskNotFresh, at.wire))
	}
}

func (e *extractor) register(at moment) execution.Node {
	own, path := e.controlsOf(at.wire)
	if len(commonPrefix(own, e.controls)) < len(e.controls) {
		return e.delayedMask(at)
	}
	isAsync := e.checker.Gates[at.wire].Async
	e.resetting = e.resetting || isAsync
	e.running = e.running || !isAsync
	for _, id := range path[:len(e.controls)] {
		e.passed[id] = true
	}
	data := e.node(moment{wire: path[len(e.controls)], age: at.age + 1})
	return execution.Node{Op: netlist.Reg, In: [3]int{data}, Age: at.age}
}

// delayedMask takes a row of plain registers behind a random input for a fresh bit, though the gadget
// does not step with them.
func (e *extractor) delayedMask(at moment) execution.Node {
	source, delay := at, 0
	for g := &e.checker.Gates[at.wire]; g.Op != netlist.Input && e.obstacle == nil; g = &e.checker.Gates[source.wire] {
		if g.Op != netlist.Reg || g.Async && e.Spec.ResetCycles > 0 {
			e.refuse(e.brokenMask(e.gadget, verdict.MaskNotFresh, at.wire))
			break
		}
		source.wire = g.In[0]
		delay++
		e.place(source)
	}
	return e.mask(source, delay)
}

// mask requires a random input to be new in each step.
func (e *extractor) mask(at moment, delay int) execution.Node {
	random, isBit := e.randoms[at.wire]
	stepsWithIt := delay == 0 && e.controls.include(controls{e.plain(guard{wire: random.When, holds: true})})
	if e.obstacle == nil && (!isBit || random.Held || random.Waits() && !stepsWithIt) {
		e.refuse(e.brokenMask(e.gadget, verdict.MaskNotFresh, at.wire))
	}
	return execution.Node{Kind: execution.Mask, Age: at.age, Arrival: delay}
}
