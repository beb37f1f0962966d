package endtoend

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

const (
	// secretValues is the number of values of a project's secrets together: at most two, of one bit each.
	secretValues = 4
	// maxWeight keeps every sum of weights within 64 bits.
	maxWeight = 1 << 44
	// inReset is the phase of every cycle before cycle 0.
	inReset = -1
	// anyLength is no bound on a reset.
	anyLength = math.MaxInt
	// breadthPerPowerUp leaves room for the public sequences that start from each power-up value.
	breadthPerPowerUp = 4
)

// A sight is what one probe sees: some signals, and under transitions their values a cycle earlier.
type sight struct{ earlier, now word }

// A situation is all that matters of a run's past.
type situation struct {
	// held has the shares, the held masks and the registers.
	held word
	// earlier has the signals of the cycle before, under transitions.
	earlier word
	// first is what the first of two probes saw.
	first sight
}

// A run stands for all sharings and masks that lead to one situation. Its weight is proportional to their number.
type run struct {
	situation
	weight uint64
}

// A step is a run in one cycle, with one value of the fresh masks.
type step struct {
	run
	cycle
	secret int
}

// A distribution holds every run of one power-up value and one sequence of public inputs.
// Sequences that lead to the same runs share it, which is how all of them can be followed.
type distribution struct {
	runs []run
	// phase is the cycle, as far as the reset and the schedules tell cycles apart.
	phase int
	// probed says that the first of two probes has been placed.
	probed bool
	// The outcomes of the next cycle are kept, for when probes look at it and for when none does.
	watched, unwatched *outcome
}

type outcome struct {
	next  []*distribution
	leaks map[word]bool
}

// A window is the cycles in which probes may sit, from a set of power-up values.
type window struct {
	from, until int
	// zeroPowerUp starts unknown registers at 0, and not at every value.
	zeroPowerUp bool
}

// A truth counts what probes see, exactly, over all secrets, sharings and masks.
type truth struct {
	*project
	simulator *simulator
	// probes holds the signals that each probe sees.
	probes []word
	extent
	// partial says that some power-up value or public sequence was not followed to the end.
	partial bool
	known   map[string]*distribution
}

// An extent says which runs a truth follows.
type extent struct {
	// A reset has from shortestReset to longestReset clock edges.
	shortestReset, longestReset int
	// breadth bounds the distributions that are followed in one cycle. Past it, they are sampled.
	breadth int
}

func newTruth(p *project, s *simulator, probes []word, e extent) *truth {
	return &truth{
		project:   p,
		simulator: s,
		probes:    slices.Compact(slices.Sorted(slices.Values(probes))),
		extent:    e,
		known:     map[string]*distribution{},
	}
}

// leaks returns the probes that tell two secrets apart in a window. At order 2 it stops at the first leaking pairs,
// and returns their later probes.
func (t *truth) leaks(w window) (map[word]bool, error) {
	leaks := map[word]bool{}
	random := rand.New(rand.NewPCG(t.seed, 1))
	frontier, err := t.afterReset(t.powerUp(w.zeroPowerUp, random), random)
	if err != nil {
		return nil, err
	}
	for now := range w.until {
		o, err := t.outcomeOfAll(t.narrowed(frontier, random), now >= w.from)
		if err != nil {
			return nil, err
		}
		maps.Copy(leaks, o.leaks)
		if t.order > 1 && len(leaks) > 0 {
			break
		}
		frontier = o.next
	}
	return leaks, nil
}

// settlingCycles is enough for a value to pass through every register, and for one settled cycle after that.
func (p *project) settlingCycles() int { return len(p.withRole(register)) + 1 }

func (t *truth) powerUp(onlyZero bool, random *rand.Rand) []*distribution {
	values := subsets(t.simulator.unknown)
	if onlyZero || !t.outlasted && t.shortestReset >= t.settlingCycles() {
		values = []word{0}
	}
	if most := t.breadth / breadthPerPowerUp; len(values) > most {
		t.partial = true
		// The value 0 stays, as masklint's counterexamples prefer it.
		others := values[1:]
		random.Shuffle(len(others), func(i, j int) { others[i], others[j] = others[j], others[i] })
		values = values[:most]
	}
	var starts []*distribution
	for _, value := range values {
		weights := map[situation]uint64{}
		for _, held := range subsets(t.bitsWithRole(share) | t.bitsWithRole(heldMask)) {
			weights[situation{held: held | t.simulator.start | value}] = 1
		}
		starts = append(starts, t.intern(sortedRuns(weights), inReset, false))
	}
	return starts
}

// afterReset returns the distributions of cycle 0. It makes the reset longer until that gives no new one.
func (t *truth) afterReset(frontier []*distribution, random *rand.Rand) ([]*distribution, error) {
	var starts []*distribution
	released := map[*distribution]bool{}
	for edges := range horizon {
		if edges >= t.shortestReset {
			frontier = slices.DeleteFunc(frontier, func(d *distribution) bool { return released[d] })
			for _, d := range frontier {
				released[d] = true
				starts = append(starts, t.intern(d.runs, 0, false))
			}
		}
		if t.reset == nil || edges == t.longestReset || len(frontier) == 0 {
			return starts, nil
		}
		o, err := t.outcomeOfAll(frontier, false)
		if err != nil {
			return nil, err
		}
		frontier = t.narrowed(o.next, random)
	}
	t.partial = true
	return starts, nil
}

// narrowed drops repetitions, and then as many as the breadth asks for.
func (t *truth) narrowed(all []*distribution, random *rand.Rand) []*distribution {
	seen := map[*distribution]bool{}
	var distinct []*distribution
	for _, d := range all {
		if !seen[d] {
			seen[d] = true
			distinct = append(distinct, d)
		}
	}
	if len(distinct) <= t.breadth {
		return distinct
	}
	t.partial = true
	random.Shuffle(len(distinct), func(i, j int) { distinct[i], distinct[j] = distinct[j], distinct[i] })
	return distinct[:t.breadth]
}

func (t *truth) outcomeOfAll(frontier []*distribution, watched bool) (*outcome, error) {
	all := &outcome{leaks: map[word]bool{}}
	for _, d := range frontier {
		o, err := t.outcomeOf(d, watched)
		if err != nil {
			return nil, err
		}
		all.next = append(all.next, o.next...)
		maps.Copy(all.leaks, o.leaks)
	}
	return all, nil
}

func (t *truth) outcomeOf(d *distribution, watched bool) (*outcome, error) {
	kept := &d.unwatched
	if watched {
		kept = &d.watched
	}
	if *kept != nil {
		return *kept, nil
	}
	o := &outcome{leaks: map[word]bool{}}
	for _, public := range t.publicValues(d.phase) {
		steps, err := t.steps(d, public)
		if err != nil {
			return nil, err
		}
		t.advance(o, steps, d.phase, d.probed)
		if watched {
			t.watch(o, steps, d)
		}
	}
	*kept = o
	return o, nil
}

// watch places the last probe in this cycle. If there are two, and the first is not yet placed, it places that too.
func (t *truth) watch(o *outcome, steps []step, d *distribution) {
	if t.order == 1 || d.probed {
		t.findLeaks(o, steps, t.probes)
		return
	}
	for index, first := range t.probes {
		for i := range steps {
			steps[i].first = steps[i].seenBy(first)
		}
		t.findLeaks(o, steps, t.probes[index:])
		t.advance(o, steps, d.phase, true)
	}
}

// publicValues lists what the adversary may put on the public inputs in a phase.
func (t *truth) publicValues(phase int) []word {
	given := t.resetValue(phase == inReset)
	var free word
	for _, input := range t.withRole(publicInput) {
		if input.schedule == nil {
			free |= input.bit
		} else if input.schedule[min(max(phase, 0), len(input.schedule)-1)] == 1 {
			given |= input.bit
		}
	}
	values := subsets(free)
	for i := range values {
		values[i] |= given
	}
	return values
}

func (t *truth) nextPhase(phase int) int {
	for _, s := range t.signals {
		if phase != inReset && phase+1 < len(s.schedule) {
			return phase + 1
		}
	}
	return phase
}

// steps takes each run through one cycle, under each value of the fresh masks.
func (t *truth) steps(d *distribution, public word) ([]step, error) {
	masks := subsets(t.bitsWithRole(freshMask))
	steps := make([]step, 0, len(d.runs)*len(masks))
	requests := make([]word, 0, cap(steps))
	for _, r := range d.runs {
		for _, mask := range masks {
			steps = append(steps, step{run: r, secret: t.secretOf(r.held)})
			requests = append(requests, r.held|mask|public)
		}
	}
	err := t.simulator.run(requests)
	for i, request := range requests {
		steps[i].cycle = t.simulator.cycles[request]
	}
	return steps, err
}

func (t *truth) secretOf(held word) int {
	value := 0
	for _, s := range t.secrets {
		value = value<<1 | bits.OnesCount64(uint64(held&bitsOf(s.shares)))&1
	}
	return value
}

func (s *step) seenBy(probe word) sight {
	return sight{earlier: s.earlier & probe, now: s.settled & probe}
}

func (t *truth) findLeaks(o *outcome, steps []step, probes []word) {
	for _, probe := range probes {
		if !o.leaks[probe] && t.tellsSecretsApart(steps, probe) {
			o.leaks[probe] = true
		}
	}
}

func (t *truth) tellsSecretsApart(steps []step, probe word) bool {
	type observation struct{ first, last sight }
	counts := map[observation]*[secretValues]uint64{}
	for i := range steps {
		s := &steps[i]
		seen := observation{first: s.first, last: s.seenBy(probe)}
		bySecret := counts[seen]
		if bySecret == nil {
			bySecret = new([secretValues]uint64)
			counts[seen] = bySecret
		}
		bySecret[s.secret] += s.weight
	}
	for _, bySecret := range counts {
		used := bySecret[:1<<len(t.secrets)]
		if slices.Min(used) != slices.Max(used) {
			return true
		}
	}
	return false
}

// advance adds the distribution that the steps lead to.
func (t *truth) advance(o *outcome, steps []step, phase int, probed bool) {
	remembered := t.remembered()
	weights := map[situation]uint64{}
	for _, s := range steps {
		held := s.held&^t.simulator.registers | s.nextRegisters
		weights[situation{held: held, earlier: s.settled & remembered, first: s.first}] += s.weight
	}
	runs := sortedRuns(weights)
	// Feedback can refine a probability in every cycle, until it no longer fits.
	if slices.ContainsFunc(runs, func(r run) bool { return r.weight > maxWeight }) {
		t.partial = true
		return
	}
	o.next = append(o.next, t.intern(runs, t.nextPhase(phase), probed))
}

// remembered returns the signals whose values a probe can still see in the next cycle.
func (t *truth) remembered() word {
	if !t.model.transition {
		return 0
	}
	var signals word
	for _, probe := range t.probes {
		signals |= probe
	}
	return signals
}

// sortedRuns gives equal distributions one form: sorted, and without a common factor of two.
func sortedRuns(weights map[situation]uint64) []run {
	var union uint64
	for _, weight := range weights {
		union |= weight
	}
	runs := make([]run, 0, len(weights))
	for s, weight := range weights {
		runs = append(runs, run{situation: s, weight: weight >> bits.TrailingZeros64(union)})
	}
	slices.SortFunc(runs, func(a, b run) int {
		return cmp.Or(cmp.Compare(a.held, b.held), cmp.Compare(a.earlier, b.earlier),
			cmp.Compare(a.first.earlier, b.first.earlier), cmp.Compare(a.first.now, b.first.now))
	})
	return runs
}

func (t *truth) intern(runs []run, phase int, probed bool) *distribution {
	key := fmt.Appendf(nil, "%d %t ", phase, probed)
	for _, r := range runs {
		for _, part := range []word{r.held, r.earlier, r.first.earlier, r.first.now, word(r.weight)} {
			key = binary.AppendUvarint(key, uint64(part))
		}
	}
	if t.known[string(key)] == nil {
		t.known[string(key)] = &distribution{runs: runs, phase: phase, probed: probed}
	}
	return t.known[string(key)]
}

// subsets lists every value of the given bits.
func subsets(set word) []word {
	all := []word{0}
	for subset := set; subset != 0; subset = (subset - 1) & set {
		all = append(all, subset)
	}
	return all
}
