package incremental

import (
	"context"
	"maps"
	"slices"
	"time"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/precise"
	"masklint/incremental/internal/carry"
	"masklint/internal/present/finding"
	"masklint/internal/present/waiver"
)

// The steps here give true answers before the whole analysis has ended. No final answer rests on them, so
// they may be left out, or cut short by the clock. The whole analysis meets any error of theirs again.

// earlyLimit is the longest that one such step may keep other work waiting.
const earlyLimit = 10 * time.Second

// awaitVerdicts moves the findings into the text that was just typed, and marks those that it may change.
func (r *round) awaitVerdicts(ctx context.Context) {
	next := map[TargetKey]TargetState{}
	for key, t := range r.before.Targets {
		if t.known != nil && t.known.design.differsFrom(r) {
			t.Outdated = true
			t.show(t.tracked.Followed(r.run.files), true)
			next[key] = t
		}
	}
	if len(next) == 0 {
		return
	}
	r.session.update(ctx, func(state *State) { maps.Copy(state.Targets, next) })
}

// differsFrom reports whether a round's buffers have other tokens or waivers than a design was read from.
func (d *Design) differsFrom(r *round) bool {
	for path, buffer := range r.before.Buffers {
		read := d.read.Outlines[path]
		if read == nil || read.File.Text == buffer.Text {
			continue
		}
		typed := r.run.workspace.Outline(buffer)
		if !waiver.Alike(waiver.InComments(read), waiver.InComments(typed)) {
			return true
		}
		for i := range max(len(typed.Tokens), len(read.Tokens)) {
			if typed.Text(i) != read.Text(i) {
				return true
			}
		}
	}
	return false
}

// advanced returns the state of a target that has been read again, given what its labels say.
func (r *round) advanced(job *targetJob, q masking.Question, labelled *finding.Target) TargetState {
	last := r.target(job)
	k := newVersion(job.design, q, labelled.Result)
	var kept carry.Findings
	if last.known != nil {
		kept = last.tracked.Carried(k.Inherit(last.known.Verdicts, r.run.files))
	}
	for _, s := range carry.Track(labelled.Findings) {
		isPending := func(id netlist.ID) bool { return k.Pending[id] }
		isNew := !last.converging[s.Span.Text()] && !slices.ContainsFunc(kept, s.IsAbout)
		if q.Simple() && isNew && slices.ContainsFunc(s.Wires, isPending) {
			s.Labelled = true
			kept = append(kept, s)
		}
	}
	next := TargetState{Target: job.target, Files: job.design.Files, Checking: true, known: k, converging: last.converging}
	if q.Simple() {
		labelled.Result = job.design.asInterim(q, labelled.Result)
		labelled.Wires = k.Wires
		next.Result = labelled
	}
	next.show(kept, false)
	return next
}

// early takes one step for a target whose wires each have a verdict of their own, and some await it.
func (r *round) early(ctx context.Context, job *targetJob, step func(context.Context, *TargetState) (bool, error)) {
	t := r.target(job)
	if job.design == nil || !t.Checking || t.known == nil || t.known.design != job.design || ctx.Err() != nil {
		return
	}
	if q := t.known.question; !q.Simple() || q.Paper {
		return
	}
	changed, err := guarded(ctx, r.run.workspace, func(ctx context.Context) (bool, error) {
		ctx, cancel := context.WithTimeout(ctx, earlyLimit)
		defer cancel()
		changed, err := step(ctx, &t)
		return changed && ctx.Err() == nil, err
	})
	if changed && err == nil {
		r.show(ctx, job, t)
	}
}

// look searches round the edited lines, and where the leaks were that the edit reaches.
func (r *round) look(ctx context.Context, job *targetJob, breadth precise.Breadth) {
	r.early(ctx, job, func(ctx context.Context, t *TargetState) (changed bool, err error) {
		k := t.known
		hasLooked := k.NextLook > precise.Narrow
		if k.Edited == nil || breadth < k.NextLook || hasLooked && k.isWorthRevising() {
			return false, nil
		}
		r.run.announce(job.target.Name + ": looking at the edit")
		sight, err := r.run.workspace.engine.Look(ctx, k.design.task(k.question), precise.Focus{
			Edited:   k.BySite(k.Edited),
			Suspects: t.tracked.Suspects(k.Verdicts),
			Known:    k.Wires,
			Breadth:  breadth,
		})
		if sight == nil || err != nil {
			return false, err
		}
		t.known = k.with(k.Looked(breadth))
		t.show(t.tracked.AfterLook(k.Verdicts, sight, k.design.describeInterim(k.question, sight.Result).Findings), false)
		return true, nil
	})
}

// revise decides just the wires that the edit reaches, if those are few.
func (r *round) revise(ctx context.Context, job *targetJob) {
	r.early(ctx, job, func(ctx context.Context, t *TargetState) (changed bool, err error) {
		k := t.known
		if !k.isWorthRevising() {
			return false, nil
		}
		r.run.announce(job.target.Name + ": deciding what the edit reaches")
		task := k.design.task(k.question)
		if task.Question.Samples != masking.NoTest {
			task.Question.Samples = 1 // the smallest test; a longer one is left to the whole analysis
		}
		result, err := r.run.workspace.engine.Revise(ctx, task, k.Wires, k.Pending)
		if err != nil {
			return false, err
		}
		result.Tested = nil // its power says nothing of the wires that were tested before
		t.Result = k.design.describeInterim(k.question, result)
		t.known = k.with(k.Settled(result))
		t.Revised = true
		t.show(t.tracked.Unreached(k.Verdicts).Joined(t.Result.Findings), false)
		return true, nil
	})
}
