package incremental

import (
	"context"
	"slices"
	"sync"
	"time"

	"masklint/engine/masking"
	"masklint/engine/precise"
	"masklint/incremental/internal/carry"
	"masklint/internal/present/finding"
)

const (
	// turn is how long one target's analysis may keep the others waiting.
	turn = 2 * time.Second
	// mostUnderWay bounds the analyses that wait for their next turn, since each holds its memory.
	mostUnderWay = 3
)

// answer takes the jobs through their steps, the cheap ones for all before a costly one for any.
func (r *round) answer(ctx context.Context, plan *roundPlan) {
	smallerFirst := func(a, b *targetJob) int { return r.lastSize(a) - r.lastSize(b) }
	slices.SortStableFunc(plan.near, smallerFirst)
	slices.SortStableFunc(plan.far, smallerFirst)
	r.begin(ctx, plan.near)
	// The far targets mostly have their answers, and wait for no more than one turn to show them.
	beginFar := sync.OnceFunc(func() { r.begin(ctx, plan.far) })
	var slow []*targetJob
	for i, job := range slices.Concat(plan.near, plan.far) {
		if slow != nil || i >= len(plan.near) {
			beginFar()
		}
		r.look(ctx, job, precise.Wide)
		r.look(ctx, job, precise.Widest)
		r.revise(ctx, job)
		if !r.decide(ctx, job) {
			slow = append(slow, job)
		}
	}
	for next := 0; len(slow) > 0 && ctx.Err() == nil; next++ {
		next %= min(len(slow), mostUnderWay)
		if r.decide(ctx, slow[next]) {
			slow = slices.Delete(slow, next, next+1)
		}
	}
}

// begin reads some jobs, and takes the first look at each.
func (r *round) begin(ctx context.Context, jobs []*targetJob) {
	for _, job := range jobs {
		r.label(ctx, job)
		r.look(ctx, job, precise.Narrow)
	}
}

// lastSize is the number of wires that a job's target had, or 0 if it was never read.
func (r *round) lastSize(job *targetJob) int {
	if known := r.before.Targets[job.key()].known; known != nil {
		return len(known.Wires)
	}
	return 0
}

// decide gives a job's analysis one turn, and reports whether the job is done with.
func (r *round) decide(ctx context.Context, job *targetJob) (done bool) {
	if job.design == nil || ctx.Err() != nil {
		return true
	}
	// An error in the question is told by conclude.
	if q, err := r.run.question(job); err == nil && !r.run.workspace.Known(job.design, q) {
		a := r.session.analysisOf(ctx, job, q)
		if a == nil || !r.attend(ctx, job, q, a) {
			r.makeRoom(ctx, job)
			return false
		}
		r.session.endAnalyses(ctx, func(_ TargetKey, other *analysis) bool { return other == a })
		if a.err != nil {
			r.fail(ctx, job, r.run.account(a.err))
			return true
		}
	}
	r.conclude(ctx, job)
	return true
}

// makeRoom ends the analysis of a job whose turn is over, if too many are waiting. It begins anew later.
func (r *round) makeRoom(ctx context.Context, job *targetJob) {
	if !slices.Contains(r.waiting, job) {
		r.waiting = append(r.waiting, job)
	}
	r.waiting = slices.DeleteFunc(r.waiting, func(other *targetJob) bool { return !r.target(other).Checking })
	if slices.Index(r.waiting, job) >= mostUnderWay {
		r.session.endAnalyses(ctx, func(key TargetKey, _ *analysis) bool { return key == job.key() })
	}
}

// attend shows what an analysis finds for one turn, and reports whether it has ended.
func (r *round) attend(ctx context.Context, job *targetJob, q masking.Question, a *analysis) (ended bool) {
	leave := a.attend()
	defer leave()
	over := time.After(turn)
	for {
		if activity := a.activity.Load(); activity != nil {
			r.run.announce(*activity)
		}
		if interim := a.interim.Load(); interim != r.interims[job] {
			r.interims[job] = interim
			r.showInterim(ctx, job, q, interim)
		}
		select {
		case <-a.done:
			return true
		case <-a.changed:
		case <-over:
			return false
		case <-ctx.Done():
			return false
		}
	}
}

// conclude shows the answer that a run without an editor gives.
func (r *round) conclude(ctx context.Context, job *targetJob) {
	result, err := guarded(ctx, r.run.workspace, func(ctx context.Context) (*finding.Target, error) {
		return r.run.decide(ctx, job)
	})
	if err != nil {
		r.fail(ctx, job, err)
		return
	}
	next := TargetState{Result: result, Target: job.target, Files: job.design.Files, converging: map[string]bool{}}
	next.known = r.target(job).known.concluded(job.design, result.Question, result.Result)
	next.show(carry.Track(result.Findings), false)
	for _, id := range result.Convergences {
		next.converging[result.Map.Span(id).Text()] = true
	}
	r.show(ctx, job, next)
}
