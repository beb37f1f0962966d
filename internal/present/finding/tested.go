package finding

import (
	"fmt"
	"math"
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// TestedNote ends the message of a finding that is Tested.
const TestedNote = "; it and the open wires behind it passed the statistical test, which is no proof"

// markTested marks the findings that stand for tested wires alone.
func (t *Target) markTested() {
	if t.Tested == nil && t.Part == nil || t.Interim || t.hasUnexplained() {
		return
	}
	if t.Unfinished != nil && !t.pairsTested() {
		return
	}
	before := t.beforeUntested()
	isUntested := func(o *verdict.Origin) bool {
		// A broken condition stands for every open wire.
		if o.Obstacle != nil {
			return slices.Contains(before, true)
		}
		return o.Verdict > verdict.Candidate || o.Probes != nil || !t.inTrouble(o.Wire) || before[o.Wire]
	}
	for _, f := range t.Findings {
		f.Tested = f.Unwaivable || !slices.ContainsFunc(f.Origins, isUntested)
		if f.Tested && t.Part == nil {
			f.Message += TestedNote
			for _, site := range f.Sites {
				site.Message += TestedNote
			}
		}
	}
}

// pairsTested reports whether the test has covered all that an unfinished search left. At the second order
// a wire passes only with all its pairs. No test covers larger tuples, or a composition notion.
func (t *Target) pairsTested() bool {
	if t.Question.Order != 2 || t.Question.Notion != masking.Probing || t.Unfinished.Postponed || t.Tested == nil {
		return false
	}
	for id := range netlist.ID(len(t.Wires)) {
		if t.untested(id) {
			return false
		}
	}
	return true
}

func (t *Target) inTrouble(id netlist.ID) bool { return t.Wires[id].Verdict != verdict.Secure }

// untested leaves out the wires that have no verdict of their own, and those that another shard answers for.
func (t *Target) untested(id netlist.ID) bool {
	if !t.Flat.Netlist.Probed(id) || !t.Spec.Probes(id) {
		return false
	}
	wire := t.Wires[id]
	return t.inTrouble(id) && !wire.PassedTest() && (!wire.Elsewhere || wire.Verdict == verdict.Leak)
}

// beforeUntested marks each wire whose trouble goes on to one that did not pass the test. A wire that leaks
// counts as such: it may be undecided for another secret.
func (t *Target) beforeUntested() []bool {
	marked := make([]bool, len(t.Wires))
	var todo []netlist.ID
	for id := range netlist.ID(len(t.Wires)) {
		if t.untested(id) {
			marked[id] = true
			todo = append(todo, id)
		}
	}
	for ; len(todo) > 0; todo = todo[1:] {
		for _, in := range t.Flat.Netlist.Gates[todo[0]].Inputs() {
			if t.inTrouble(in) && !marked[in] {
				marked[in] = true
				todo = append(todo, in)
			}
		}
	}
	return marked
}

// hasUnexplained reports whether an untested wire lies behind no origin. Any finding may then stand for it.
func (t *Target) hasUnexplained() bool {
	var origins []netlist.ID
	for _, o := range t.Origins {
		origins = append(origins, o.Wires()...)
	}
	explained := t.Flat.Netlist.Fanout().Reach(origins, t.inTrouble)
	for id := range netlist.ID(len(t.Wires)) {
		if t.untested(id) && !explained[id] {
			return true
		}
	}
	return false
}

func power(tested verdict.Tested) string {
	runs := fmt.Sprint(tested.Samples, " runs")
	if tested.Cycles > 0 {
		runs += fmt.Sprintf(" of %d cycles", tested.Cycles)
	}
	return fmt.Sprintf("%s would have shown a bias of %.2g", runs, roundedUp(tested.Bias))
}

// roundedUp keeps two digits of a bias. Rounding down would claim more than the test did.
func roundedUp(bias float64) float64 {
	const noise = 1e-9
	if bias <= 0 {
		return bias
	}
	unit := math.Pow(10, math.Floor(math.Log10(bias))-1)
	return math.Ceil(bias/unit-noise) * unit
}

// Evidence says how far an open target is proved and what was tested, in clauses that each start with a semicolon.
func Evidence(provedCycles int, tested *verdict.Tested) (text string) {
	if provedCycles > 0 {
		text += fmt.Sprint("; proved up to cycle ", provedCycles-1)
	}
	if tested != nil {
		text += fmt.Sprintf("; %d open wires tested, not proved: %s", tested.Wires, power(*tested))
	}
	return text
}

// Evidence says, in such clauses, what is known of a target beside its verdict.
func (t *Target) Evidence() string {
	text := Evidence(t.ProvedCycles, t.Tested)
	if t.Part != nil {
		text += fmt.Sprintf("; only part %d of %d was checked", t.Question.Shard, t.Question.Shards)
	}
	return text
}

// evidenceOn is Evidence for the wires of a signal that is open.
func (t *Target) evidenceOn(wires []netlist.ID) string {
	text := Evidence(t.ProvedCycles, nil)
	if t.Tested != nil && !slices.ContainsFunc(wires, t.untested) {
		text += "; tested, not proved: " + power(*t.Tested)
	}
	return text
}
