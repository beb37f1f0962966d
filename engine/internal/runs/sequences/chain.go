package sequences

import (
	"cmp"
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// chain is a small slice as a Markov chain. A state has a bit for each held input, waiting mask and register.
type chain struct {
	*model
	// kept lists those wires. The first uniform of them start at every value. The adversary picks
	// the first value of those that picked indexes.
	kept    []netlist.ID
	uniform int
	picked  []int
	// drawn are the masks that a cycle draws, and chosen the public values that the control leaves to the adversary.
	drawn, chosen []netlist.ID
	// values is by place, and has a lane for each drawing.
	values []uint64
	work   int
}

// The limits of a chain, in bits.
const (
	maxKept    = 64
	maxUniform = 10
	maxPicked  = 6
	maxDrawn   = 6
	maxChosen  = 3
)

// newChain returns nil if the slice is too large, or has fresh inputs that are not uniform bits.
func newChain(m *model) *chain {
	c := &chain{model: m, values: make([]uint64, len(m.wires)), chosen: slices.Concat(m.noted, m.loose)}
	if !c.addInputs() {
		return nil
	}
	c.uniform = len(c.kept)
	for _, id := range m.registers {
		if m.firstValue(id) == masking.Any {
			c.picked = append(c.picked, len(c.kept))
		}
		c.kept = append(c.kept, id)
	}
	for _, id := range m.wires {
		if m.IsPublished(id) {
			c.chosen = append(c.chosen, id)
		}
	}
	if len(c.kept) > maxKept || c.uniform > maxUniform || len(c.picked) > maxPicked ||
		len(c.drawn) > maxDrawn || len(c.chosen) > maxChosen {
		return nil
	}
	return c
}

// addInputs takes the held shares as uniform. They never change, so their true distribution is only a weighting.
func (c *chain) addInputs() bool {
	isRead := func(id netlist.ID) bool { return c.places[id] != 0 }
	for _, secret := range c.Spec.Secrets {
		read := slices.DeleteFunc(slices.Concat(secret.Shares...), func(id netlist.ID) bool { return !isRead(id) })
		if secret.Streaming && len(read) > 0 {
			return false
		}
		c.kept = append(c.kept, read...)
	}
	for _, random := range c.Spec.Randoms {
		if isRead(random.Input) && (random.Held || random.Waits()) {
			c.kept = append(c.kept, random.Input)
		}
		if isRead(random.Input) && !random.Held {
			c.drawn = append(c.drawn, random.Input)
		}
	}
	return !slices.ContainsFunc(c.Spec.Bounded, func(word masking.BoundedRandom) bool {
		return slices.ContainsFunc(word.Bits, isRead)
	})
}

// starts returns the distribution at power-up, for each choice of the adversary.
func (c *chain) starts() (all []vector) {
	var known uint64
	for bit := c.uniform; bit < len(c.kept); bit++ {
		if c.firstValue(c.kept[bit]) == masking.High {
			known |= 1 << bit
		}
	}
	for choice := range uint64(1) << len(c.picked) {
		registers := known
		for i, bit := range c.picked {
			registers |= choice >> i & 1 << bit
		}
		var start vector
		for inputs := range uint64(1) << c.uniform {
			start = append(start, entry{state: registers | inputs, weight: 1})
		}
		all = append(all, start)
	}
	return all
}

// laneBits has, for each bit of a lane's number, the lanes in which it is 1.
var laneBits = [maxDrawn]uint64{
	0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0,
	0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000,
}

// following returns the distribution a cycle later, for each choice of the adversary. It is not normalised.
func (c *chain) following(v vector, output []masking.Level, inReset bool) (all []vector) {
	for choice := range uint64(1) << len(c.chosen) {
		if c.work > c.limit(spanWork) {
			return nil
		}
		for i, id := range c.chosen {
			c.values[c.places[id]] = -(choice >> i & 1)
		}
		for i, id := range slices.Concat(c.watched, c.noted) {
			if output[i] != masking.Any {
				c.values[c.places[id]] = laneOf(output[i] == masking.High)
			}
		}
		var next vector
		for _, e := range v {
			next = c.appendNext(next, e, inReset)
		}
		c.work += len(next) + len(v)*len(c.wires)/gatesPerStep
		all = append(all, merged(next))
	}
	return all
}

func laneOf(high bool) uint64 {
	if high {
		return ^uint64(0)
	}
	return 0
}

func (c *chain) value(id netlist.ID) uint64 { return c.values[c.places[id]] }

func (c *chain) appendNext(next vector, e entry, inReset bool) vector {
	c.values[netlist.One] = laneOf(true)
	for i, id := range c.drawn {
		c.values[c.places[id]] = laneBits[i]
	}
	for bit, id := range c.kept {
		c.values[c.places[id]] = -(e.state >> bit & 1)
	}
	for place, id := range c.wires {
		if g := &c.Netlist.Gates[id]; !c.isLeaf(id) {
			c.values[place] = g.Op.Eval(c.value(g.In[0]), c.value(g.In[1]), c.value(g.In[2]))
		}
	}
	var states [1 << maxDrawn]uint64
	for bit, id := range c.kept {
		lanes := c.nextLanes(id, inReset)
		for lane := range 1 << len(c.drawn) {
			states[lane] |= lanes >> lane & 1 << bit
		}
	}
	for _, state := range states[:1<<len(c.drawn)] {
		next = append(next, entry{state: state, weight: e.weight})
	}
	return next
}

func (c *chain) nextLanes(id netlist.ID, inReset bool) uint64 {
	g := &c.Netlist.Gates[id]
	if when, waits := c.waitsFor[id]; waits && c.value(when) != 0 {
		return laneBits[slices.Index(c.drawn, id)]
	}
	if g.Op == netlist.Reg && (!inReset || !g.Async) {
		return c.value(g.In[0])
	}
	return c.value(id)
}

// merged sorts some entries, and adds up those of one state.
func merged(entries vector) vector {
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.state, b.state) })
	var v vector
	for _, e := range entries {
		if last := len(v) - 1; last >= 0 && v[last].state == e.state {
			v[last].weight = (v[last].weight + e.weight) % prime
		} else {
			v = append(v, e)
		}
	}
	return slices.DeleteFunc(v, func(e entry) bool { return e.weight == 0 })
}
