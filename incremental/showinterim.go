package incremental

import (
	"context"
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/precise"
	"masklint/engine/verdict"
	"masklint/incremental/internal/carry"
	"masklint/internal/present/finding"
)

// showInterim adds what the whole analysis has found so far among the pending wires. A finding is shown only
// with its counterexample, which that analysis makes last.
func (r *round) showInterim(ctx context.Context, job *targetJob, q masking.Question, interim *verdict.Result) {
	t := r.target(job)
	if t.known == nil || t.known.design != job.design || t.Revised {
		return
	}
	amongPending := *interim
	amongPending.Origins = slices.DeleteFunc(slices.Clone(amongPending.Origins), func(o verdict.Origin) bool {
		return q.Simple() && !t.known.Pending[o.Wire]
	})
	described, err := underWay{design: job.design, question: q, known: &amongPending}.describe()
	if err != nil {
		return
	}
	lacksWitness := func(f *finding.Finding) bool { return f.Witness == nil }
	next := t.tracked.Joined(slices.DeleteFunc(slices.Clone(described.Findings), lacksWitness))
	if q.Simple() {
		next = next.Without(carry.ProvedIn(described.Result))
	}
	t.show(next, false)
	r.show(ctx, job, t)
	r.witness(ctx, job, carry.Track(described.Findings))
}

// witness looks once at each of some leaks that is not shown yet, to find it again with a counterexample.
func (r *round) witness(ctx context.Context, job *targetJob, leaks carry.Findings) {
	r.early(ctx, job, func(ctx context.Context, t *TargetState) (changed bool, err error) {
		var wires []netlist.ID
		for _, s := range leaks {
			isShown := func(old carry.Finding) bool { return old.Holds() && old.Covers(s) }
			if at := carry.ExtentOf(s.Span); !slices.Contains(job.sought, at) && !slices.ContainsFunc(t.tracked, isShown) {
				job.sought = append(job.sought, at)
				wires = append(wires, s.Wires...)
			}
		}
		if wires == nil {
			return false, nil
		}
		k := t.known
		focus := precise.Focus{Suspects: k.BySite(wires), Known: k.Wires, Breadth: precise.Widest}
		if k.design.Binding.Spec.Cycles > 0 {
			focus.Breadth = precise.Wide
		}
		sight, err := r.run.workspace.engine.Look(ctx, k.design.task(k.question), focus)
		if sight == nil || err != nil {
			return false, err
		}
		t.show(t.tracked.Joined(k.design.describeInterim(k.question, sight.Result).Findings), false)
		return true, nil
	})
}
