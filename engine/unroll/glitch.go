package unroll

import (
	"encoding/binary"
	"slices"

	"github.com/zeebo/xxh3"

	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// Cone names a set of inputs and register outputs. Equal sets have equal names, and 0 is empty.
type Cone int32

type cones struct {
	members [][]netlist.ID
	byHash  map[xxh3.Uint128]Cone
	unions  map[[2]Cone]Cone
	byCycle map[int]*cycleCones
}

type cycleCones struct {
	of []Cone // plus one
	// quiet marks control wires that cannot glitch in this cycle; nil in the steady state.
	quiet []bool
}

func (c *cones) intern(members []netlist.ID) Cone {
	data := make([]byte, 0, 4*len(members))
	for _, id := range members {
		data = binary.LittleEndian.AppendUint32(data, uint32(id))
	}
	hash := xxh3.Hash128(data)
	cone, ok := c.byHash[hash]
	if !ok {
		cone = Cone(len(c.members))
		c.members, c.byHash[hash] = append(c.members, members), cone
	}
	return cone
}

func (u *Unroller) union(a, b Cone) Cone {
	a, b = min(a, b), max(a, b)
	if a == 0 || a == b {
		return b
	}
	c := &u.cones
	cone, ok := c.unions[[2]Cone{a, b}]
	if !ok && !u.Exhausted() {
		members := slices.Concat(c.members[a], c.members[b])
		slices.Sort(members)
		cone = c.intern(slices.Compact(members))
		c.unions[[2]Cone{a, b}] = cone
		u.values += len(members) / 16
	}
	return cone
}

func (u *Unroller) conesIn(cycle int) *cycleCones {
	c := &u.cones
	if c.members == nil {
		*c = cones{[][]netlist.ID{nil}, map[xxh3.Uint128]Cone{}, map[[2]Cone]Cone{}, map[int]*cycleCones{}}
	}
	if u.Spec.Cycles == 0 {
		cycle = 0
	}
	in := c.byCycle[cycle]
	if in == nil {
		in = &cycleCones{of: make([]Cone, len(u.Netlist.Gates))}
		if c.byCycle[cycle] = in; u.Spec.Cycles > 0 {
			u.findQuiet(in, cycle)
		}
	}
	return in
}

// findQuiet marks the wires that keep a known value through a whole cycle: inputs and registers
// whose known value did not change, and gates that such wires alone determine.
func (u *Unroller) findQuiet(in *cycleCones, cycle int) {
	in.quiet = make([]bool, len(u.Netlist.Gates))
	in.quiet[netlist.Zero], in.quiet[netlist.One] = true, true
	for id := netlist.One + 1; int(id) < len(in.quiet); id++ {
		if op := u.Netlist.Gates[id].Op; op == netlist.Input || op == netlist.Reg {
			value := u.At(id, cycle)
			in.quiet[id] = value.IsConstant() && value == u.At(id, max(cycle-1, 0))
		} else {
			in.quiet[id] = !slices.ContainsFunc(u.feeds(id, cycle), func(feed netlist.ID) bool { return !in.quiet[feed] })
		}
	}
}

// feeds returns the inputs of a gate whose glitches reach its output in a cycle. A quiet input at
// its controlling value shuts the others out, as a constant would.
func (u *Unroller) feeds(id netlist.ID, cycle int) []netlist.ID {
	g := &u.Netlist.Gates[id]
	if g.Op == netlist.Reg {
		return nil
	}
	if u.Spec.Cycles == 0 {
		return g.Inputs()
	}
	quiet := u.conesIn(cycle).quiet
	if g.Op == netlist.Mux && quiet[g.In[2]] {
		chosen := u.At(g.In[2], cycle) & 1
		return g.In[chosen : chosen+1]
	}
	for side := 0; g.Op.Arity() == 2 && side < 2; side++ {
		if quiet[g.In[side]] {
			operands := [2]uint64{0b10, 0b10}
			operands[side] = -uint64(u.At(g.In[side], cycle) & 1)
			if outputs := g.Op.Eval(operands[0], operands[1], 0) & 0b11; outputs == 0 || outputs == 0b11 {
				return nil
			}
		}
	}
	return g.Inputs()
}

// Cone returns what glitches show at a wire, without the members that no share or random bit
// reaches: the adversary knows those.
func (u *Unroller) Cone(id netlist.ID, cycle int) Cone {
	if u.Labels.AllCycles[id] == 0 {
		return 0
	}
	slot := &u.conesIn(cycle).of[id]
	if *slot == 0 {
		var cone Cone
		if op := u.Netlist.Gates[id].Op; op == netlist.Input || op == netlist.Reg {
			cone = u.cones.intern([]netlist.ID{id})
		}
		for _, in := range u.feeds(id, cycle) {
			cone = u.union(cone, u.Cone(in, cycle))
		}
		*slot = cone + 1
	}
	return *slot - 1
}

// Earlier is the other cycle that a probe sees under a model; the same one if there is none.
func (u *Unroller) Earlier(cycle int, model masking.Model) int {
	if model&masking.Transition == 0 || cycle == 0 && u.Start != Steady {
		return cycle
	}
	return cycle - 1
}

// Observation is what probes see: distinct values that are not constant, each with a wire that has it.
type Observation struct {
	Values []logic.Lit
	Wires  []verdict.Probe
}

// Observe extends probes under a model.
func (u *Unroller) Observe(model masking.Model, probes ...verdict.Probe) Observation {
	var o Observation
	seen := map[int]bool{0: true}
	for _, probe := range probes {
		for cycle := probe.Cycle; cycle >= u.Earlier(probe.Cycle, model); cycle-- {
			wires := []netlist.ID{probe.Wire}
			if model&masking.Glitch != 0 {
				if cone := u.Cone(probe.Wire, cycle); cone != 0 {
					wires = u.cones.members[cone]
				}
			}
			for _, wire := range wires {
				if value := u.At(wire, cycle); !seen[value.Node()] {
					seen[value.Node()] = true
					o.Values, o.Wires = append(o.Values, value), append(o.Wires, verdict.Probe{Wire: wire, Cycle: cycle})
				}
			}
		}
	}
	return o
}

// Parts returns the inputs of a gate whose whole observation a probe on the gate has too.
func (u *Unroller) Parts(p verdict.Probe, model masking.Model) []netlist.ID {
	if model&masking.Glitch == 0 {
		return nil
	}
	before := u.feeds(p.Wire, u.Earlier(p.Cycle, model))
	return slices.DeleteFunc(slices.Clone(u.feeds(p.Wire, p.Cycle)), func(id netlist.ID) bool { return !slices.Contains(before, id) })
}
