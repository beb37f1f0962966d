package engine_test

import (
	"maps"
	"math/bits"
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

const (
	// enumeratedCycles is the length of the sequences that are all tried.
	enumeratedCycles = 5
	longestWitness   = 10
	// lookAhead is more cycles than a steered circuit's control has states.
	lookAhead = 9
)

// ensemble is the runs of one sequence of public inputs: by the secret, then the shares and masks, then the
// cycle. Each has a bit for each wire.
type ensemble [2][][]uint64

// settle works out one cycle from its inputs and registers.
func (s *steered) settle(sources uint64) uint64 {
	now := sources | 1<<netlist.One
	for id := s.InputEnd(); int(id) < len(s.Gates); id++ {
		if g := &s.Gates[id]; g.Op != netlist.Reg {
			now |= g.Op.Eval(now>>g.In[0], now>>g.In[1], now>>g.In[2]) & 1 << id
		}
	}
	return now
}

func (s *steered) clock(before uint64) (registers uint64) {
	for id, g := range s.Gates {
		if g.Op == netlist.Reg {
			registers |= before >> g.In[0] & 1 << id
		}
	}
	return registers
}

// powerUps returns the first values of the registers. Those without a reset are 0 in the first.
func (s *steered) powerUps() []uint64 {
	var ones, unknown uint64
	for id, g := range s.Gates {
		if g.Init == netlist.InitOne {
			ones |= 1 << id
		}
		if g.Op == netlist.Reg && g.Init == netlist.InitUnknown {
			unknown |= 1 << id
		}
	}
	all := []uint64{ones}
	for some := unknown; some != 0; some = (some - 1) & unknown {
		all = append(all, ones|some)
	}
	return all
}

// extend adds a cycle with some public inputs to each run, once with each value of the mask.
func (s *steered) extend(runs ensemble, first, public uint64) (longer ensemble) {
	shares, random := len(s.spec.Secrets[0].Shares), s.spec.Randoms[0]
	if runs[0] == nil {
		for both := range uint64(2) << shares {
			secret := bits.OnesCount64(both&(1<<shares-1)) & 1
			longer[secret] = append(longer[secret], []uint64{s.settle(first | public<<s.public[0] | both<<firstInput)})
		}
		return longer
	}
	for secret := range runs {
		for _, run := range runs[secret] {
			before := run[len(run)-1]
			sources := s.clock(before) | public<<s.public[0] | before&((1<<shares-1)<<firstInput)
			masks := []uint64{0, 1 << random.Input}
			if random.Waits() && before>>random.When&1 == 0 {
				masks = []uint64{before & (1 << random.Input)}
			}
			for _, mask := range masks {
				longer[secret] = append(longer[secret], append(slices.Clip(run), s.settle(sources|mask)))
			}
		}
	}
	return longer
}

// viable reports whether a cycle meets the assumption, and some more can.
func (s *steered) viable(now uint64, more int) bool {
	if len(s.spec.Assumed) == 0 {
		return true
	}
	if now>>s.spec.Assumed[0]&1 == 0 {
		return false
	}
	for public := range uint64(1) << len(s.public) {
		if more == 0 || s.viable(s.settle(s.clock(now)|public<<s.public[0]), more-1) {
			return true
		}
	}
	return false
}

func (s *steered) meets(runs ensemble) bool {
	run := runs[0][0]
	if s.spec.Cycles > 0 {
		return s.viable(run[len(run)-1], s.spec.Cycles-len(run))
	}
	return s.viable(run[len(run)-1], lookAhead)
}

// eachSequence visits every beginning of every sequence that meets the assumption.
func (s *steered) eachSequence(runs ensemble, first uint64, visit func(ensemble)) {
	for public := range uint64(1) << len(s.public) {
		longer := s.extend(runs, first, public)
		if !s.meets(longer) {
			continue
		}
		visit(longer)
		if len(longer[0][0]) < enumeratedCycles {
			s.eachSequence(longer, first, visit)
		}
	}
}

// sight is the wires that a probe sees, in its cycle and in the one before.
type sight struct {
	wire, cycle int
	now, before uint64
	// shares is what sharesOf says of them.
	shares uint64
}

type seenValues struct{ now, before uint64 }

func (s sight) of(run []uint64) seenValues {
	return seenValues{now: run[s.cycle] & s.now, before: run[max(s.cycle-1, 0)] & s.before}
}

func (runs ensemble) tells(x, y sight) bool {
	type pair struct{ first, second seenValues }
	var counts [2]map[pair]int
	for secret := range runs {
		counts[secret] = map[pair]int{}
		for _, run := range runs[secret] {
			counts[secret][pair{first: x.of(run), second: y.of(run)}]++
		}
	}
	return !maps.Equal(counts[0], counts[1])
}

// sights gives each wire what it shows. No wire of a steered circuit settles, so none shuts out glitches.
func (s *steered) sights(model masking.Model) []sight {
	all := make([]sight, len(s.Gates))
	for id := range all {
		all[id].now = s.seen(netlist.ID(id), model&masking.Glitch != 0)
		all[id].wire, all[id].shares = id, s.sharesOf(all[id].now)
		if model&masking.Transition != 0 {
			all[id].before = all[id].now
		}
	}
	return all
}

// sharesOf has a bit for each share that reaches some wires, and a higher one for the mask.
func (s *steered) sharesOf(wires uint64) (shares uint64) {
	var roots []netlist.ID
	for ; wires != 0; wires &= wires - 1 {
		roots = append(roots, netlist.ID(bits.TrailingZeros64(wires)))
	}
	for i, feeds := range s.Feeding(roots...)[firstInput:s.public[0]] {
		if feeds {
			shares |= 1 << i
		}
	}
	return shares
}

func (s *steered) isComplete(shares uint64) bool {
	return bits.TrailingZeros64(^shares) >= len(s.spec.Secrets[0].Shares)
}

// meetable reports whether some run from some power-up meets the assumption.
func (s *steered) meetable() bool {
	for _, first := range s.powerUps() {
		for public := range uint64(1) << len(s.public) {
			if s.meets(s.extend(ensemble{}, first, public)) {
				return true
			}
		}
	}
	return false
}

// sequenceTruth is by wire. first is the first cycle that leaks from power-up at 0, or -1. late is set if the
// last cycle leaks from any power-up.
type sequenceTruth struct {
	model masking.Model
	first []int
	late  []bool
}

func (s *steered) allSequences(model masking.Model) sequenceTruth {
	truth := sequenceTruth{model: model, first: slices.Repeat([]int{-1}, len(s.Gates)), late: make([]bool, len(s.Gates))}
	sights := s.sights(model)
	sights = slices.DeleteFunc(sights, func(own sight) bool { return !s.isComplete(own.shares) })
	powerUps := s.powerUps()
	for i, first := range powerUps[:min(len(powerUps), 3)] {
		s.eachSequence(ensemble{}, first, func(runs ensemble) {
			cycle := len(runs[0][0]) - 1
			for _, own := range sights {
				id := own.wire
				own.cycle = cycle
				isFirst := i == 0 && (truth.first[id] < 0 || cycle < truth.first[id])
				isLate := cycle == enumeratedCycles-1 && !truth.late[id]
				if !isFirst && !isLate || !runs.tells(own, sight{}) {
					continue
				}
				truth.late[id] = truth.late[id] || isLate
				if isFirst {
					truth.first[id] = cycle
				}
			}
		})
	}
	return truth
}

func (s *steered) filled(model masking.Model) (cycle int) {
	for id := range s.Gates {
		cycle = max(cycle, s.plainDepth(netlist.ID(id))+bits.OnesCount8(uint8(model)))
	}
	return cycle
}

// dependsOn reports whether what a probe sees depends on one of two shares.
func (runs ensemble) dependsOn(share netlist.ID, probe sight) bool {
	var byOther [2]ensemble
	for _, run := range slices.Concat(runs[:]...) {
		own, other := run[0]>>share&1, run[0]>>(share^1)&1
		byOther[other][own] = append(byOther[other][own], run)
	}
	return byOther[0].tells(probe, sight{}) || byOther[1].tells(probe, sight{})
}

func (s *steered) needsBothShares(model masking.Model) (needs bool) {
	filled, sights := s.filled(model), s.sights(model)
	s.eachSequence(ensemble{}, s.powerUps()[0], func(runs ensemble) {
		for _, probe := range sights {
			probe.cycle = len(runs[0][0]) - 1
			if probe.cycle >= filled && s.isComplete(probe.shares) {
				needs = needs || runs.dependsOn(firstInput, probe) && runs.dependsOn(firstInput+1, probe)
			}
		}
	})
	return needs
}

// somePairLeaks tries the pairs in the cycles in which all pipelines are full.
func (s *steered) somePairLeaks(model masking.Model) (leaks bool) {
	filled, sights := s.filled(model), s.sights(model)
	sights = slices.DeleteFunc(sights, func(own sight) bool { return own.shares == 0 })
	s.eachSequence(ensemble{}, s.powerUps()[0], func(runs ensemble) {
		for _, x := range sights {
			x.cycle = len(runs[0][0]) - 1
			for _, y := range sights {
				for y.cycle = filled; y.cycle <= x.cycle && s.isComplete(x.shares|y.shares); y.cycle++ {
					leaks = leaks || runs.tells(x, y)
				}
			}
		}
	})
	return leaks
}

// shows reports whether the sequence of a witness meets the assumption, and lets its values tell the secret.
func (s *steered) shows(w *verdict.Witness) bool {
	first := s.powerUps()[0]
	for id, high := range w.Runs[0].Registers {
		if high {
			first |= 1 << id
		}
	}
	var runs ensemble
	for _, inputs := range w.Runs[0].Inputs {
		var public uint64
		for i, id := range s.public {
			if inputs[id] {
				public |= 1 << i
			}
		}
		runs = s.extend(runs, first, public)
		if !s.viable(runs[0][0][len(runs[0][0])-1], 0) {
			return false
		}
	}
	var ones [2]uint64
	for secret := range runs {
		for _, run := range runs[secret] {
			var parity uint64
			for _, p := range w.Observed {
				parity ^= run[p.Cycle] >> p.Wire & 1
			}
			ones[secret] += parity
		}
	}
	return ones[0] != ones[1]
}
