package generator

import (
	"cmp"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// A small design gets several trials, as the mode in which it runs may need several controls to be right.
const (
	maxTrials = 8
	// trialBudget counts the gates of all trials together.
	trialBudget = 1 << 14
)

// evidence is what the trials have shown of one mask. One run without a flaw acquits it, since the
// other runs may be in a mode that loads or tests the generator.
type evidence struct {
	// autonomous is from the lanes in which the generator runs by itself. Where there are any, they decide:
	// a busy lane reloads the seed so often that it hides what the generator does.
	autonomous, busy outcome
	// copied is set if a bit is the same as one of an earlier mask.
	copied *Flaw
}

// outcome is that of the lanes of one kind.
type outcome struct {
	acquitted bool
	// flaw is that of the first lane that had one.
	flaw *Flaw
}

func (o *outcome) study(r record, lanes uint64, mask int) {
	for ; lanes != 0 && !o.acquitted; lanes &= lanes - 1 {
		if traces := r.traces(bits.TrailingZeros64(lanes)); traces != nil {
			flaw := findRelation(traces, mask)
			o.acquitted = flaw == nil
			o.flaw = cmp.Or(o.flaw, flaw)
		}
	}
}

func (e *evidence) isOpen() bool { return !e.autonomous.acquitted }

func (e *evidence) hasRunAlone() bool { return e.autonomous != outcome{} }

func (e *evidence) decisive() outcome {
	if e.hasRunAlone() {
		return e.autonomous
	}
	return e.busy
}

// sample returns each mask's flaw in random runs, or nil.
func (d *Design) sample() []*Flaw {
	random := rand.New(rand.NewPCG(0, 0))
	stimulus := d.newStimulus(random)
	all := make([]*evidence, len(d.Masks))
	for i := range all {
		all[i] = &evidence{}
	}
	trials := min(max(trialBudget/len(d.Netlist.Gates), 1), maxTrials)
	for trial := 0; trial < trials && slices.ContainsFunc(all, (*evidence).isOpen); trial++ {
		records := stimulus.run()
		for i, r := range records {
			all[i].autonomous.study(r, r.autonomousLanes(), i)
			if all[i].isOpen() {
				all[i].busy.study(r, busyLanes, i)
			}
		}
		findCopies(records, all)
		if !slices.ContainsFunc(all, (*evidence).hasRunAlone) {
			stimulus = d.withoutVaryingSchedules().newStimulus(random)
		}
	}
	flaws := make([]*Flaw, len(all))
	for i, e := range all {
		flaws[i] = e.decisive().flaw
		if e.decisive().acquitted {
			flaws[i] = e.copied
		}
	}
	return flaws
}

// withoutVaryingSchedules is for a generator that a schedule runs too briefly to be studied.
func (d *Design) withoutVaryingSchedules() *Design {
	freed := *d
	freed.Schedule = slices.DeleteFunc(slices.Clone(d.Schedule), varies)
	return &freed
}

// findCopies is for generators that are each sound, but have one seed.
func findCopies(records []record, all []*evidence) {
	first := map[uint64]Term{}
	for mask, r := range records {
		for bit := range r[0].bits {
			term, signature := Term{Mask: mask, Bit: bit}, r.signature(bit)
			original, seen := first[signature]
			switch {
			case !r.isLively(bit):
			case !seen:
				first[signature] = term
			case original.Mask != mask && all[mask].copied == nil:
				all[mask].copied = &Flaw{Kind: Related, Term: term, Sources: []Term{original}}
			}
		}
	}
}
