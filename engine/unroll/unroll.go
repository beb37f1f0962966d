// Package unroll turns a wire in a cycle into a function of the inputs of that and earlier cycles.
package unroll

import (
	"slices"

	"masklint/engine/inputs"
	"masklint/engine/labels"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// Start says what lies before the cycles that are looked at.
type Start uint8

// The starts.
const (
	// Steady has full pipelines. State that feeds back is unknown in cycle 0.
	Steady Start = iota
	// Reset starts cycle 0 from the reset values; the adversary picks the rest.
	Reset
	// PowerUp is the one run of Reset in which registers without a reset value hold 0.
	PowerUp
	// Enabled is Reset with only the cycles in which registers with an enable load. The adversary
	// picks public registers in each.
	Enabled
	// Cut is one cycle in which the adversary picks every register, as in the paper.
	Cut
)

// MaxValues bounds the pairs of wire and cycle that are unrolled.
const MaxValues = 12 << 20

// maxDepth bounds the functions, so that walking one fits on the stack.
const maxDepth = 1 << 19

// loopCycles is how many cycles a proof looks back beyond a pipeline's depth, where state feeds back.
const loopCycles = 3

// Unroller builds functions on demand. It is not safe for concurrent use.
type Unroller struct {
	Netlist *netlist.Netlist
	Spec    *masking.Spec
	Labels  *labels.Labels
	Start   Start
	Graph   *logic.Graph
	Space   *inputs.Space

	ports  *ports
	traits []trait
	home   []int32
	// A balanced pipeline needs each wire in one cycle only, its home. Values are stored plus one.
	atHome  []logic.Lit
	away    map[[2]int32]logic.Lit
	byCycle [][]logic.Lit
	values  int
	// depths is by node, and nesting counts the calls of compute under way.
	depths  []int32
	nesting int
	cones   cones
}

type trait uint8

const (
	varying  trait = 1 << iota // reads an input that changes from cycle to cycle
	stateful                   // reads a feedback loop
)

// New returns an unroller with an empty graph.
func New(n *netlist.Netlist, spec *masking.Spec, l *labels.Labels, start Start) *Unroller {
	u := &Unroller{Netlist: n, Spec: spec, Labels: l, Start: start, Graph: logic.New(), Space: &inputs.Space{}}
	u.ports = newPorts(n, spec, u.Space)
	u.traits, u.home = make([]trait, len(n.Gates)), make([]int32, len(n.Gates))
	for i := range n.Gates {
		id, g := netlist.ID(i), &n.Gates[i]
		switch {
		case g.Op == netlist.Input && !u.ports.held(id):
			u.traits[id] = varying
		case n.ClosesLoop(id):
			u.traits[id] = varying | stateful
		}
		for _, in := range g.Inputs() {
			u.traits[id] |= u.traits[in]
			if l.AllCycles[in].Shares() != 0 {
				u.home[id] = max(u.home[id], u.home[in])
			}
		}
		if g.Op == netlist.Reg {
			u.home[id]++
		}
	}
	if start == Steady {
		u.atHome, u.away = make([]logic.Lit, len(n.Gates)), map[[2]int32]logic.Lit{}
	}
	return u
}

// Stateful reports whether a wire reads a feedback loop.
func (u *Unroller) Stateful(id netlist.ID) bool { return u.traits[id]&stateful != 0 }

// Varying reports whether a wire can change from one cycle of the steady state to the next.
func (u *Unroller) Varying(id netlist.ID) bool { return u.traits[id]&varying != 0 }

// Home is the cycle in which to look at a wire in the steady state. All cycles are alike there;
// this choice lets the wires of a pipeline share their functions.
func (u *Unroller) Home(id netlist.ID) int { return int(u.home[id]) + loopCycles }

// Exhausted reports whether a limit was passed. From then on At is meaningless.
func (u *Unroller) Exhausted() bool { return u.values > MaxValues }

// At returns a wire's settled value in a cycle.
func (u *Unroller) At(id netlist.ID, cycle int) logic.Lit {
	if id <= netlist.One {
		return logic.Lit(id)
	}
	if u.Exhausted() {
		return logic.False
	}
	var slot *logic.Lit
	switch {
	case u.Start != Steady:
		slot = &u.cycle(cycle)[id]
	case !u.Varying(id) || cycle == u.Home(id):
		slot, cycle = &u.atHome[id], u.Home(id)
	default:
		key := [2]int32{int32(id), int32(cycle)}
		value, ok := u.away[key]
		if !ok {
			value = u.compute(id, cycle)
			u.away[key] = value
		}
		return value
	}
	if *slot == 0 {
		*slot = u.compute(id, cycle) + 1
	}
	return *slot - 1
}

func (u *Unroller) cycle(cycle int) []logic.Lit {
	if missing := cycle + 1 - len(u.byCycle); missing > 0 {
		u.byCycle = append(u.byCycle, make([][]logic.Lit, missing)...)
	}
	if u.byCycle[cycle] == nil {
		u.byCycle[cycle] = make([]logic.Lit, len(u.Netlist.Gates))
		u.values += len(u.Netlist.Gates) / 16
	}
	return u.byCycle[cycle]
}

func (u *Unroller) compute(id netlist.ID, cycle int) logic.Lit {
	if u.values, u.nesting = u.values+1, u.nesting+1; u.nesting > maxDepth {
		u.values += MaxValues
	}
	value := u.derive(id, cycle)
	for _, n := range u.Graph.Nodes[len(u.depths):] {
		if u.depths = append(u.depths, 0); n.IsGate() {
			u.depths[len(u.depths)-1] = 1 + max(u.depths[n.A.Node()], u.depths[n.B.Node()])
		}
	}
	if u.nesting--; u.depths[value.Node()] > maxDepth {
		u.values += MaxValues
	}
	return value
}

func (u *Unroller) derive(id netlist.ID, cycle int) logic.Lit {
	g := &u.Netlist.Gates[id]
	switch g.Op {
	case netlist.Input:
		return u.ports.at(u.Graph, id, cycle)
	case netlist.Reg:
		if data, _, _, holds := u.Netlist.Enable(id); u.Start == Enabled && u.Labels.AllCycles[id] == 0 {
			return u.Graph.Var(u.Space.Add(inputs.Variable{Class: inputs.Public, Wire: id, Cycle: int32(cycle)}))
		} else if u.Start == Enabled && holds && cycle > 0 {
			return u.At(data, cycle-1)
		}
		if cycle > 0 || u.Start == Steady && !u.Stateful(id) {
			return u.At(g.In[0], cycle-1)
		}
		return u.initial(id, cycle)
	case netlist.Mux:
		// Control logic often settles the choice, and the other side may be vast.
		if s := u.At(g.In[2], cycle); s.IsConstant() {
			return u.At(g.In[s], cycle)
		}
	}
	return u.Graph.Gate(g.Op, u.At(g.In[0], cycle), u.At(g.In[1], cycle), u.At(g.In[2], cycle))
}

func (u *Unroller) initial(id netlist.ID, cycle int) logic.Lit {
	v := inputs.Variable{Class: inputs.Public, Wire: id, Cycle: int32(cycle)}
	switch init, label := u.Netlist.Gates[id].Init, u.Labels.AllCycles[id]; {
	case u.Start == Steady:
		// Even state that is only public is State: the adversary may be unable to reach every value.
		v.Class, v.Shares, v.Randomised = inputs.State, label.Shares(), label&labels.Random != 0
	case u.Start == Cut:
	case init != netlist.InitUnknown || u.Start == PowerUp:
		return logic.Constant(init == netlist.InitOne)
	}
	return u.Graph.Var(u.Space.Add(v))
}

// lastEvent is the last cycle in which the spec changes anything about the inputs.
func (u *Unroller) lastEvent() int {
	last := 0
	for _, s := range u.Spec.Schedule {
		change := len(s.Values) - 1
		for change > 0 && s.Values[change] == s.Values[change-1] {
			change--
		}
		last = max(last, change)
	}
	for _, r := range u.Spec.Randoms {
		last = slices.Max(append([]int{last}, r.Redrawn...))
	}
	for _, s := range u.Spec.Secrets {
		last = slices.Max(append([]int{last}, s.Replaced...))
		for _, valid := range s.Valid {
			last = max(last, valid+1)
		}
	}
	return last
}
