package unroll

import (
	"encoding/binary"
	"slices"

	"github.com/zeebo/xxh3"

	"masklint/engine/internal/runs/ternary"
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
	unions  map[conePair]Cone
	byCycle map[int]*cycleCones
}

type conePair struct{ lower, higher Cone }

type cycleCones struct {
	of    []Cone // plus one
	quiet []quietness
}

// quietness says whether a wire keeps a known value through a whole cycle, and so cannot glitch.
type quietness uint8

const (
	notAsked quietness = iota
	noisy
	quietLow
	quietHigh
)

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
	cone, ok := c.unions[conePair{a, b}]
	if !ok && !u.Exhausted() {
		members := slices.Concat(c.members[a], c.members[b])
		slices.Sort(members)
		cone = c.intern(slices.Compact(members))
		c.unions[conePair{a, b}] = cone
		u.values += len(members) / wordsPerValue
	}
	return cone
}

// timeless reports whether the same wires are quiet in all cycles: those that have settled for good.
func (u *Unroller) timeless() bool { return u.Start != Reset && u.Start != PowerUp }

func (u *Unroller) conesIn(cycle int) *cycleCones {
	c := &u.cones
	if c.members == nil {
		*c = cones{
			members: [][]netlist.ID{nil},
			byHash:  map[xxh3.Uint128]Cone{},
			unions:  map[conePair]Cone{},
			byCycle: map[int]*cycleCones{},
		}
	}
	if u.timeless() {
		cycle = 0
	}
	if c.byCycle[cycle] == nil {
		size := len(u.Netlist.Gates)
		c.byCycle[cycle] = &cycleCones{of: make([]Cone, size), quiet: make([]quietness, size)}
	}
	return c.byCycle[cycle]
}

// quiet returns the value that a wire keeps through a whole cycle, if it is known to keep one.
func (u *Unroller) quiet(id netlist.ID, cycle int) ternary.Word {
	if u.glitches != nil {
		return u.glitches.quiet(id, cycle)
	}
	if u.timeless() || id <= netlist.One {
		return u.flow.Settled[id]
	}
	// Without cycles, a run from reset only stands in for the steady state, and has its glitches.
	if u.Spec.Cycles == 0 && u.flow.Settled[id] == ternary.Unknown {
		return ternary.Unknown
	}
	known := &u.conesIn(cycle).quiet[id]
	if *known == notAsked {
		*known = u.findQuiet(id, cycle)
	}
	if *known == noisy {
		return ternary.Unknown
	}
	return ternary.Of(*known == quietHigh)
}

// findQuiet accepts inputs and registers whose known value did not change, and gates that such
// wires alone determine.
func (u *Unroller) findQuiet(id netlist.ID, cycle int) quietness {
	var value ternary.Word
	if g := &u.Netlist.Gates[id]; g.Op > netlist.Reg && !u.Netlist.Loaded(id) {
		value = u.quietGate(g, cycle)
	} else if u.keepsConstant(id, cycle) {
		value = ternary.Of(u.At(id, cycle) == logic.True)
	}
	switch value {
	case ternary.Low:
		return quietLow
	case ternary.High:
		return quietHigh
	}
	return noisy
}

// keepsConstant reports whether a wire has a constant that it had the moment before.
func (u *Unroller) keepsConstant(id netlist.ID, cycle int) bool {
	before := u.Before(verdict.Probe{Wire: id, Cycle: cycle}, masking.Transition)
	if before.Cycle < u.Earliest() {
		return u.resumed.Quiet[id]
	}
	now := u.At(id, cycle)
	return now.IsConstant() && now == u.At(before.Wire, before.Cycle)
}

func (u *Unroller) quietGate(g *netlist.Gate, cycle int) ternary.Word {
	if g.Op == netlist.Mux && u.quiet(g.In[2], cycle) == ternary.Unknown {
		return ternary.Unknown // its output may glitch, even between equal values
	}
	return ternary.Eval(g.Op, u.quiet(g.In[0], cycle), u.quiet(g.In[1], cycle), u.quiet(g.In[2], cycle))
}

// Feeds returns the inputs of a gate whose glitches reach its output in a cycle. A quiet input at
// its controlling value shuts the others out, as a constant would.
func (u *Unroller) Feeds(id netlist.ID, cycle int) []netlist.ID {
	if u.IsSource(id) {
		return nil
	}
	return ternary.Passing(&u.Netlist.Gates[id], func(in netlist.ID) ternary.Word { return u.quiet(in, cycle) })
}

// IsSource reports whether glitches start at a wire, and show nothing behind it.
func (u *Unroller) IsSource(id netlist.ID) bool {
	if u.Netlist.Gates[id].Op <= netlist.Reg || u.Netlist.Loaded(id) {
		return true
	}
	_, disclosed := u.disclosed[id]
	return disclosed
}

// Members returns the wires of a cone that the unrolling has made. The list must not be changed.
func (u *Unroller) Members(cone Cone) []netlist.ID {
	switch {
	case cone == 0:
		return nil
	case u.glitches != nil:
		return u.glitches.Members(cone)
	}
	return u.cones.members[cone]
}

// Cone returns what glitches show at a wire, without the members that no share or random bit
// reaches: the adversary knows those.
func (u *Unroller) Cone(id netlist.ID, cycle int) Cone {
	switch {
	case u.Labels.AllCycles[id] == 0:
		return 0
	case u.glitches != nil:
		return u.glitches.Cone(id, cycle)
	}
	slot := &u.conesIn(cycle).of[id]
	if *slot == 0 {
		var cone Cone
		if u.IsSource(id) {
			cone = u.cones.intern([]netlist.ID{id})
		}
		for _, in := range u.Feeds(id, cycle) {
			cone = u.union(cone, u.Cone(in, cycle))
		}
		*slot = cone + 1
	}
	return *slot - 1
}
