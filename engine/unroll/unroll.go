// Package unroll turns a wire in a cycle into a function of the inputs of that and earlier cycles.
package unroll

import (
	"masklint/engine/inputs"
	"masklint/engine/internal/runs/control"
	"masklint/engine/internal/runs/ternary"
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
	// Reset starts from the reset values; the adversary picks the rest. The cycles in which the
	// spec's resets are active have negative numbers.
	Reset
	// PowerUp is the one run of Reset in which the rest is 0, or what a synchronous clear would give.
	PowerUp
	// Enabled is Reset with only the cycles in which registers with an enable load. The adversary
	// picks public registers in each.
	Enabled
	// Cut is one cycle in which the adversary picks every register, as in the paper.
	Cut
	// FreeControl is Steady, where public state that feeds back is unknown anew in every cycle. That
	// gives the adversary more, and makes the cycles alike however far apart they are.
	FreeControl
)

// IsSteady reports whether reset lies further back than any cycle.
func (s Start) IsSteady() bool { return s == Steady || s == FreeControl }

// MaxValues bounds the pairs of wire and cycle that are unrolled.
const MaxValues = 12 << 20

// wordsPerValue is how many entries of a table take the memory of one unrolled value.
const wordsPerValue = 16

// maxDepth bounds the functions, so that walking one fits on the stack.
const maxDepth = 1 << 19

// LoopCycles is how many cycles a proof looks back beyond a pipeline's depth, where state feeds back.
const LoopCycles = 3

// Unroller builds functions on demand. It is not safe for concurrent use.
type Unroller struct {
	Netlist *netlist.Netlist
	Spec    *masking.Spec
	Labels  *labels.Labels
	Start   Start
	Graph   *logic.Graph
	Space   *inputs.Space
	// Limit bounds the pairs of wire and cycle that are unrolled. It starts at MaxValues.
	Limit int

	flow       *control.Flow
	outOfReset []ternary.Word
	disclosed  map[netlist.ID]masking.Disclosure
	ports      *ports
	traits     []trait
	home       []int32
	// A balanced pipeline needs each wire in one cycle only, its home. Values are stored plus one.
	atHome  []logic.Lit
	away    map[moment]logic.Lit
	byCycle [][]logic.Lit
	values  int
	// meanwhile holds, for Enabled, whether a wire is 1 in the cycles left out after one.
	meanwhile map[moment]logic.Lit
	// depths is by node, and nesting counts the calls of compute under way.
	depths  []int32
	nesting int
	cones   cones
	// resumed is nil where the unrolling has all cycles of its run.
	resumed *Snapshot
	// glitches, if not nil, is the unrolling that says which wires are quiet.
	glitches *Unroller
}

type moment struct {
	wire  netlist.ID
	cycle int32
}

type trait uint8

const (
	varying  trait = 1 << iota // reads an input that changes from cycle to cycle
	stateful                   // reads a feedback loop
)

// New returns an unroller with an empty graph.
func New(n *netlist.Netlist, spec *masking.Spec, l *labels.Labels, start Start) *Unroller {
	return Over(control.NewFlow(n, spec), spec, l, start)
}

// Over is New for the engine's own packages, whose unrollings share what the resets settle.
func Over(flow *control.Flow, spec *masking.Spec, l *labels.Labels, start Start) *Unroller {
	n := flow.Netlist()
	u := &Unroller{
		Netlist:   n,
		Spec:      spec,
		Labels:    l,
		Start:     start,
		Graph:     logic.New(),
		Space:     &inputs.Space{},
		Limit:     MaxValues,
		flow:      flow,
		disclosed: map[netlist.ID]masking.Disclosure{},
		traits:    make([]trait, len(n.Gates)),
		home:      make([]int32, len(n.Gates)),
	}
	u.ports = newPorts(n, spec, u.Space, start.IsSteady())
	for _, disclosure := range spec.Disclosed {
		u.disclosed[disclosure.Wire] = disclosure
	}
	for _, id := range u.flow.Order {
		u.traits[id] = u.ownTraits(id)
		for _, in := range u.flow.Inputs(id) {
			u.traits[id] |= u.traits[in]
			if l.AllCycles[in].Shares() != 0 {
				u.home[id] = max(u.home[id], u.home[in])
			}
		}
		if n.Gates[id].Op == netlist.Reg {
			u.home[id]++
		}
	}
	u.spreadRedraws()
	if start.IsSteady() {
		u.atHome, u.away = make([]logic.Lit, len(n.Gates)), map[moment]logic.Lit{}
	}
	return u
}

func (u *Unroller) ownTraits(id netlist.ID) trait {
	switch {
	case u.flow.ClosesLoop(id):
		return varying | stateful
	case u.Netlist.Gates[id].Op == netlist.Input && !u.ports.held(id), u.IsPublished(id):
		return varying
	}
	return 0
}

// IsPublished reports whether a public value takes a wire's place.
func (u *Unroller) IsPublished(id netlist.ID) bool {
	if len(u.disclosed) == 0 {
		return false
	}
	disclosure, disclosed := u.disclosed[id]
	return disclosed && !disclosure.KeepsValue
}

// First is the first cycle of a run from reset.
func (u *Unroller) First() int { return -u.Spec.ResetCycles }

// Unreplayable reports whether a wire reads state that no finite run of this unrolling leads up to.
func (u *Unroller) Unreplayable(id netlist.ID) bool { return u.Start.IsSteady() && u.Stateful(id) }

// Stateful reports whether a wire reads a feedback loop.
func (u *Unroller) Stateful(id netlist.ID) bool { return u.traits[id]&stateful != 0 }

// ClosesLoop reports whether a register feeds back in the steady state. Every such loop has one that does.
func (u *Unroller) ClosesLoop(id netlist.ID) bool { return u.flow.ClosesLoop(id) }

// Depths returns the most registers on a path to each wire in the steady state, leaving out the way round a loop.
func (u *Unroller) Depths() []int32 { return u.flow.Depths() }

// Filled returns the cycle after reset from which each wire without feedback is as in the steady state.
func (u *Unroller) Filled() []int32 { return u.flow.Filled() }

// SettledHigh reports whether a wire stays at 1 once reset is long past.
func (u *Unroller) SettledHigh(id netlist.ID) bool { return u.flow.Settled[id] == ternary.High }

// Varying reports whether a wire can change from one cycle of the steady state to the next.
func (u *Unroller) Varying(id netlist.ID) bool { return u.traits[id]&varying != 0 }

// Home is the cycle in which to look at a wire in the steady state. All cycles are alike there;
// this choice lets the wires of a pipeline share their functions.
func (u *Unroller) Home(id netlist.ID) int { return int(u.home[id]) + LoopCycles }

// Exhausted reports whether a limit was passed. From then on At is meaningless.
func (u *Unroller) Exhausted() bool {
	return u.values > u.Limit || u.glitches != nil && u.glitches.Exhausted()
}

// Unrolled counts the work so far, in the unit of Limit.
func (u *Unroller) Unrolled() int { return u.values }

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
	case !u.Start.IsSteady():
		slot = &u.cycle(cycle - u.Earliest())[id]
	case !u.Varying(id) || cycle == u.Home(id):
		slot, cycle = &u.atHome[id], u.Home(id)
	default:
		key := moment{id, int32(cycle)}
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
		u.values += len(u.Netlist.Gates) / wordsPerValue
	}
	return u.byCycle[cycle]
}

func (u *Unroller) compute(id netlist.ID, cycle int) logic.Lit {
	u.values++
	u.nesting++
	if u.nesting > maxDepth {
		u.values += MaxValues
	}
	value := u.derive(id, cycle)
	u.nesting--
	for _, n := range u.Graph.Nodes[len(u.depths):] {
		var depth int32
		if n.IsGate() {
			depth = 1 + max(u.depths[n.A.Node()], u.depths[n.B.Node()])
		}
		u.depths = append(u.depths, depth)
	}
	if u.depths[value.Node()] > maxDepth {
		u.values += MaxValues
	}
	return value
}
