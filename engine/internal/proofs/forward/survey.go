package forward

import (
	"context"
	"slices"

	"github.com/zeebo/xxh3"

	"masklint/engine/decide"
	"masklint/engine/inputs"
	"masklint/engine/internal/proofs/summary"
	"masklint/engine/labels"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// A survey's budget, in the steps of package decide, is a fixed part and more for each probe. The
// fixed part halves when that does not suffice, and doubles when it does. The costly stages need all of it.
const (
	mostWindowSteps  = 1 << 23
	leastWindowSteps = 1 << 16
	stepsPerProbe    = 100
)

// prove returns the wires that stay open in the present cycle.
func (p *Prover) prove(ctx context.Context) ([]netlist.ID, error) {
	seen := p.observations()
	if p.window.Exhausted() {
		return slices.Clone(p.wires), nil
	}
	if _, known := p.surveyed[seen]; !known {
		open, err := p.survey(ctx)
		if err != nil {
			return nil, err
		}
		p.surveyed[seen] = p.cycle
		p.unsummarised.Put(p.cycle, open)
	}
	return p.proveRecent(ctx, p.unsummarised.In(p.surveyed[seen]))
}

// observations returns a digest of all that the probes of the present cycle see, but for negations.
func (p *Prover) observations() xxh3.Uint128 {
	w := p.window
	for cycle := w.start.cycle; cycle <= p.cycle; cycle++ {
		for id := netlist.One + 1; int(id) < len(w.Netlist.Gates); id++ {
			if w.Labels.AllCycles[id] == 0 {
				continue
			}
			p.digest.number(w.At(id, cycle).Node())
			if p.model&masking.Glitch != 0 {
				p.digestGlitches(id, cycle)
			}
		}
	}
	p.digest.functions(w.Graph, w.Space)
	return p.digest.sum()
}

func (p *Prover) digestGlitches(id netlist.ID, cycle int) {
	feeds := p.window.Feeds(id, cycle)
	p.digest.number(len(feeds))
	if len(feeds) == 1 {
		p.digest.number(int(feeds[0]))
	}
}

// survey first tries the wires whose glitches no other probe sees. In a sound design that proves all.
func (p *Prover) survey(ctx context.Context) (open []netlist.ID, err error) {
	sought := slices.DeleteFunc(slices.Clone(p.wires), func(id netlist.ID) bool { return p.abandoned[id] })
	widest, inner := p.window.Widest(sought, p.cycle, p.model)
	proofs := make([]proof, len(p.window.Netlist.Gates))
	if err := p.examineWindow(ctx, widest, proofs); err != nil {
		return nil, err
	}
	for _, id := range slices.Backward(sought) {
		for _, part := range p.window.Parts(verdict.Probe{Wire: id, Cycle: p.cycle}, p.model) {
			if !proofs[part].found {
				proofs[part] = proofs[id]
			}
		}
	}
	inner = slices.DeleteFunc(inner, func(id netlist.ID) bool {
		// With little budget, only the wires that may still be secure are worth a proof of their own.
		return proofs[id].found || p.recent.failed[id] && p.windowSteps < mostWindowSteps/2
	})
	if err := p.examineWindow(ctx, inner, proofs); err != nil {
		return nil, err
	}
	return p.enter(p.wires, proofs), nil
}

type proof struct {
	found bool
	stage verdict.Stage
}

// enter notes the stages of some wires' proofs, and returns the wires without one.
func (p *Prover) enter(wires []netlist.ID, proofs []proof) (open []netlist.ID) {
	for _, id := range wires {
		if proofs[id].found {
			p.Stages[id] = max(p.Stages[id], p.credit(id, proofs[id].stage))
		} else {
			open = append(open, id)
		}
	}
	return open
}

func (p *Prover) examineWindow(ctx context.Context, wires []netlist.ID, proofs []proof) error {
	if len(wires) == 0 {
		return nil
	}
	request := decide.Request{
		Unroller: p.window.Unroller,
		Steps:    max(p.Effort, 1) * (p.windowSteps + stepsPerProbe*len(wires)),
		Quick:    p.windowSteps < mostWindowSteps,
	}
	starved, err := p.examine(ctx, request, wires, proofs)
	if starved {
		p.windowSteps = max(p.windowSteps/2, leastWindowSteps)
	} else {
		p.windowSteps = min(2*p.windowSteps, mostWindowSteps)
	}
	return err
}

// examine completes a request, and notes the proofs that it finds for some wires in the present
// cycle. It reports whether the budget ended first.
func (p *Prover) examine(
	ctx context.Context, request decide.Request, wires []netlist.ID, proofs []proof,
) (starved bool, err error) {
	request.Model = p.model
	request.Memo = p.memo
	request.ProofsOnly = true
	request.Probes = p.provable(request.Unroller, wires)
	survey, err := decide.Examine(ctx, request)
	if err != nil {
		return false, err
	}
	for answer := range survey.Answers() {
		if answer.Verdict == verdict.Secure {
			proofs[answer.Wire] = proof{found: true, stage: answer.Stage}
		}
		starved = starved || answer.Why == decide.WhyBudget
	}
	return starved, nil
}

// provable returns the probes on some wires in the present cycle, but for those that see a value which the
// summary has dropped.
func (p *Prover) provable(u *unroll.Unroller, wires []netlist.ID) (probes []verdict.Probe) {
	for _, id := range wires {
		probes = append(probes, verdict.Probe{Wire: id, Cycle: p.cycle})
	}
	if !slices.ContainsFunc(u.Space.Variables, func(v inputs.Variable) bool { return v.Dropped }) {
		return probes
	}
	var reads []bool
	return slices.DeleteFunc(probes, func(probe verdict.Probe) (sees bool) {
		look := func(value logic.Lit) {
			reads = summary.ReadsDropped(reads, u.Graph, u.Space)
			sees = sees || reads[value.Node()]
		}
		u.EachShown(p.model&^masking.Glitch, probe, look)
		u.EachShown(p.model, probe, look)
		return sees
	})
}

// credit corrects the stage where a summary's masks stand for shares alone.
func (p *Prover) credit(id netlist.ID, stage verdict.Stage) verdict.Stage {
	if stage == verdict.ByFreshMask && p.run.Labels.AllCycles[id]&labels.Random == 0 {
		return verdict.ByBooleanSADC
	}
	return stage
}
