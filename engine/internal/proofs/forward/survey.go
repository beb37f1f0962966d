package forward

import (
	"context"
	"slices"

	"github.com/zeebo/xxh3"

	"masklint/engine/decide"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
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
	size := len(p.window.Netlist.Gates)
	parts, covered := make([][]netlist.ID, len(p.wires)), make([]bool, size)
	for i, id := range p.wires {
		if p.abandoned[id] {
			continue
		}
		parts[i] = p.window.Parts(verdict.Probe{Wire: id, Cycle: p.cycle}, p.model)
		for _, part := range parts[i] {
			covered[part] = true
		}
	}
	proofs := make([]proof, size)
	isProved := func(id netlist.ID) bool { return proofs[id].found }
	widest := slices.DeleteFunc(slices.Clone(p.wires), func(id netlist.ID) bool { return covered[id] || p.abandoned[id] })
	if err := p.examineWindow(ctx, widest, proofs); err != nil {
		return nil, err
	}
	for i, id := range slices.Backward(p.wires) {
		for _, part := range parts[i] {
			if !isProved(part) {
				proofs[part] = proofs[id]
			}
		}
	}
	inner := slices.DeleteFunc(slices.Clone(p.wires), func(id netlist.ID) bool {
		// With little budget, only the wires that may still be secure are worth a proof of their own.
		return !covered[id] || isProved(id) || p.abandoned[id] || p.recent.failed[id] && p.windowSteps < mostWindowSteps/2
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
	dropped := &droppedSight{Unroller: request.Unroller, model: p.model, cones: map[coneInCycle]bool{}}
	for _, id := range wires {
		if probe := (verdict.Probe{Wire: id, Cycle: p.cycle}); !dropped.sees(probe) {
			request.Probes = append(request.Probes, probe)
		}
	}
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

// credit corrects the stage where a summary's masks stand for shares alone.
func (p *Prover) credit(id netlist.ID, stage verdict.Stage) verdict.Stage {
	if stage == verdict.ByFreshMask && p.run.Labels.AllCycles[id]&labels.Random == 0 {
		return verdict.ByBooleanSADC
	}
	return stage
}
