package pini

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// table is a value under each choice of the secrets, in equal parts, and of the masks.
type table []uint64

// enumeration runs a design over all secrets and masks, for one choice of the public values.
type enumeration struct {
	*builder
	cycles int
	// levels holds the public inputs by cycle, and the registers' first values in cycle 0.
	levels map[moment]bool
	// draws numbers the masks that reach a probe.
	draws  map[moment]int
	tables map[moment]table
	words  int
}

const (
	laneBits     = 6
	secretValues = 1 << secretCount
)

// newEnumeration has as many cycles as a number of masks allows. A moment's age is its cycle here.
func newEnumeration(b *builder, r *rand.Rand, maxCycles, maxMasks int) *enumeration {
	e := &enumeration{builder: b, levels: map[moment]bool{}, draws: map[moment]int{}, tables: map[moment]table{}}
	for cycle := range maxCycles {
		for id := range netlist.ID(len(b.Gates)) {
			e.levels[moment{id, cycle}] = r.IntN(3) > 0 != (id == b.publics[2])
		}
		for _, s := range b.Spec.Schedule {
			e.levels[moment{s.Input, cycle}] = s.At(cycle) == masking.High
		}
	}
	for _, secret := range b.secrets {
		for _, id := range secret[1:] {
			e.draws[moment{wire: id}] = len(e.draws)
		}
	}
	fanout := b.Fanout()
	isUnread := func(random masking.Random) bool { return len(fanout.Of(random.Input)) == 0 }
	read := slices.DeleteFunc(slices.Clone(b.Spec.Randoms), isUnread)
	for ; e.cycles < maxCycles && len(e.draws)+len(read) <= maxMasks; e.cycles++ {
		for _, random := range read {
			if e.cycles == 0 || !random.Waits() || e.levels[moment{random.When, e.cycles - 1}] {
				e.draws[moment{random.Input, e.cycles}] = len(e.draws)
			}
		}
	}
	e.words = secretValues << max(len(e.draws)-laneBits, 0)
	return e
}

func (e *enumeration) fill(word func(i int) uint64) table {
	t := make(table, e.words)
	for i := range t {
		t[i] = word(i)
	}
	return t
}

func spread(high bool) uint64 {
	if high {
		return ^uint64(0)
	}
	return 0
}

var lanePatterns = [laneBits]uint64{
	0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000,
}

func (e *enumeration) at(id netlist.ID, cycle int) table {
	key := moment{id, cycle}
	if e.tables[key] == nil {
		e.tables[key] = e.compute(key)
	}
	return e.tables[key]
}

func (e *enumeration) compute(at moment) table {
	g := e.Gates[at.wire]
	if draw, isDrawn := e.draws[at]; isDrawn && draw < laneBits {
		return e.fill(func(int) uint64 { return lanePatterns[draw] })
	} else if isDrawn {
		return e.fill(func(i int) uint64 { return spread(i>>(draw-laneBits)&1 == 1) })
	}
	switch {
	case g.Op == netlist.Const:
		return e.fill(func(int) uint64 { return spread(at.wire == netlist.One) })
	case g.Op > netlist.Reg:
		a, b, s := e.at(g.In[0], at.age), e.at(g.In[1], at.age), e.at(g.In[2], at.age)
		return e.fill(func(i int) uint64 { return g.Op.Eval(a[i], b[i], s[i]) })
	case g.Op == netlist.Reg && at.age > 0:
		return e.at(g.In[0], at.age-1)
	case e.Labels.AllCycles[at.wire] != 0 && at.age > 0:
		return e.at(at.wire, at.age-1)
	}
	for index, secret := range e.secrets {
		if secret[0] == at.wire {
			return e.fill(func(i int) uint64 { return e.firstShare(index, i) })
		}
	}
	return e.fill(func(int) uint64 { return spread(e.levels[at]) })
}

func (e *enumeration) firstShare(secret, word int) uint64 {
	share := spread(word*secretValues/e.words>>secret&1 == 1)
	for _, other := range e.secrets[secret][1:] {
		share ^= e.at(other, 0)[word]
	}
	return share
}

// glitches returns what they show. A scheduled input that keeps its value shuts one side of a multiplexer.
func (e *enumeration) glitches(at moment) (shown []moment) {
	g := &e.Gates[at.wire]
	if g.Op <= netlist.Reg {
		return []moment{at}
	}
	feeds, selector := g.Inputs(), moment{g.In[2], at.age}
	isScheduled := slices.ContainsFunc(e.Spec.Schedule, func(s masking.Scheduled) bool { return s.Input == g.In[2] })
	if isScheduled && at.age > 0 && e.levels[selector] == e.levels[moment{selector.wire, at.age - 1}] {
		side := spread(e.levels[selector]) & 1
		feeds = feeds[side : side+1]
	}
	for _, in := range feeds {
		shown = append(shown, e.glitches(moment{in, at.age})...)
	}
	return shown
}

// observations returns those of all probes, each once.
func (e *enumeration) observations(model masking.Model) (all [][]moment) {
	shown := func(at moment) []moment {
		if model&masking.Glitch != 0 {
			return e.glitches(at)
		}
		return []moment{at}
	}
	seen := map[string]bool{}
	for cycle := range e.cycles {
		for id := e.InputEnd(); int(id) < len(e.Gates); id++ {
			o := shown(moment{id, cycle})
			if model&masking.Transition != 0 && cycle > 0 {
				o = append(o, shown(moment{id, cycle - 1})...)
			}
			o = slices.DeleteFunc(o, func(at moment) bool { return e.Labels.AllCycles[at.wire] == 0 })
			if key := fmt.Sprint(o); !seen[key] {
				seen[key] = true
				all = append(all, o)
			}
		}
	}
	return all
}

// differs compares, between the secrets, how often each outcome occurs among some of the runs.
func (e *enumeration) differs(runs table, observed []moment) bool {
	var counts [secretValues]int
	for i, word := range runs {
		counts[i*secretValues/e.words] += bits.OnesCount64(word)
	}
	if slices.Min(counts[:]) != slices.Max(counts[:]) {
		return true
	}
	if len(observed) == 0 || counts[0] == 0 {
		return false
	}
	value := e.at(observed[0].wire, observed[0].age)
	return e.differs(e.fill(func(i int) uint64 { return runs[i] & value[i] }), observed[1:]) ||
		e.differs(e.fill(func(i int) uint64 { return runs[i] &^ value[i] }), observed[1:])
}

// leak returns what some probes see that depends on a secret, or nil. It tries all single probes, and a
// number of pairs.
func (e *enumeration) leak(model masking.Model, r *rand.Rand, pairs int) []moment {
	all := e.observations(model)
	for singles := len(all); len(all) < singles+pairs; {
		all = append(all, slices.Concat(all[r.IntN(singles)], all[r.IntN(singles)]))
	}
	for _, observed := range all {
		if e.differs(e.at(netlist.One, 0), observed) {
			return observed
		}
	}
	return nil
}
