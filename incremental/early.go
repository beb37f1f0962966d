package incremental

import (
	"context"
	"slices"
	"time"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/precise"
	"masklint/engine/verdict"
	"masklint/internal/present/finding"
	"masklint/internal/present/waiver"
)

// The steps here give true answers before the whole analysis has ended. No final answer rests on them, so
// they may be left out, or cut short by the clock. The whole analysis meets any error of theirs again.

const (
	// earlyLimit is the longest that one such step may keep other work waiting.
	earlyLimit = 10 * time.Second
	// revisedShare is the largest part of the flagged wires that is worth deciding on its own.
	revisedShare = 4
)

// awaitVerdicts moves the findings into the text that was just typed, and marks those that it may change.
func (r *round) awaitVerdicts(ctx context.Context) {
	next := map[TargetKey]TargetState{}
	for key, t := range r.before.Targets {
		if t.known != nil && t.known.design.differsFrom(r) {
			t.Outdated = true
			t.show(t.standings.followed(r.run.files), true)
			next[key] = t
		}
	}
	if len(next) == 0 {
		return
	}
	r.session.update(ctx, func(state *State) {
		for key, t := range next {
			state.Targets[key] = t
		}
	})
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
	k := newKnowledge(job.design, q, labelled.Result, false)
	var kept standings
	if last.known != nil {
		kept = last.standings.carried(k.inherit(last.known, r.run.files))
	}
	for _, s := range standingsOf(labelled.Findings) {
		isPending := func(id netlist.ID) bool { return k.pending[id] }
		isNew := !last.converging[s.Span.Text()] && !slices.ContainsFunc(kept, s.isAbout)
		if q.Simple() && isNew && slices.ContainsFunc(s.wires, isPending) {
			s.labelled = true
			kept = append(kept, s)
		}
	}
	next := TargetState{Target: job.target, Files: job.design.Files, Checking: true, known: k, converging: last.converging}
	if q.Simple() {
		labelled.Wires = k.wires
		labelled.BoundedCycles = job.design.Binding.Spec.Cycles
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
	changed, err := guarded(ctx, r.run.workspace, func(ctx context.Context) (changed bool, err error) {
		defer recoverError(&err)
		ctx, cancel := context.WithTimeout(ctx, earlyLimit)
		defer cancel()
		changed, err = step(ctx, &t)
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
		hasLooked := k.nextLook > precise.Narrow
		if k.edited == nil || breadth < k.nextLook || hasLooked && k.isWorthRevising() {
			return false, nil
		}
		r.run.announce(job.target.Name + ": looking at the edit")
		sight, err := r.run.workspace.engine.Look(ctx, k.design.task(k.question), precise.Focus{
			Edited:   k.bySite(k.edited),
			Suspects: t.standings.suspects(k),
			Known:    k.wires,
			Breadth:  breadth,
		})
		if sight == nil || err != nil {
			return false, err
		}
		t.known = new(*k)
		t.known.nextLook = breadth + 1
		t.show(t.standings.afterLook(k, sight, k.describe(sight.Result).Findings), false)
		return true, nil
	})
}

func (k *knowledge) isWorthRevising() bool {
	pending, flagged := k.counts()
	return !k.composed && pending*revisedShare <= flagged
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
		result, err := r.run.workspace.engine.Revise(ctx, task, k.wires, k.pending)
		if err != nil {
			return false, err
		}
		result.Tested = nil // its power says nothing of the wires that were tested before
		t.Result = k.describe(result)
		t.known = k.settled(result)
		t.Revised = true
		t.show(t.standings.unreached(k).joined(t.Result.Findings), false)
		return true, nil
	})
}

// unreached keeps the findings with an origin whose verdict has been carried over.
func (all standings) unreached(k *knowledge) standings {
	isCarried := func(id netlist.ID) bool { return !k.pending[id] }
	return slices.DeleteFunc(slices.Clone(all), func(s standing) bool {
		return s.labelled || !slices.ContainsFunc(s.wires, isCarried)
	})
}

// describe words an interim result, which is never secure.
func (k *knowledge) describe(interim *verdict.Result) *finding.Target {
	interim.Verdict = max(interim.Verdict, verdict.Unknown)
	t := k.design.describe(k.question, interim)
	k.design.Policy().Apply(t)
	return t
}
