package incremental

import (
	"context"
	"maps"
	"slices"
	"strings"

	"masklint/engine/verdict"
	"masklint/internal/source"
)

// round is an editor's view of one run: the work for one edit, published as it goes.
type round struct {
	session *Session
	run     *run
	before  *State
	// focus is the path of the edited buffer, if any.
	focus string
	// waiting holds the jobs whose analysis needs another turn, and interims what each has last shown.
	waiting  []*targetJob
	interims map[*targetJob]*verdict.Result
}

func configurationOf(key TargetKey) string { return key[0] }

func (j *targetJob) key() TargetKey { return TargetKey{j.target.At().File.Path, j.target.Name} }

// roundPlan holds the targets of the buffers' configurations.
type roundPlan struct {
	// configurations gives the path of each buffer's.
	configurations map[string]string
	// near holds the jobs that the edit probably reaches, which go first.
	near, far []*targetJob
	// broken holds the errors of each configuration that cannot be loaded.
	broken map[string][]*source.Error
}

func (r *round) work(ctx context.Context) {
	r.run.activity = func(text string) { r.session.announce(ctx, text) }
	r.interims = map[*targetJob]*verdict.Result{}
	r.awaitVerdicts(ctx)
	plan := r.plan()
	r.session.note(ctx, plan.enter)
	r.answer(ctx, plan)
	// A text that does not parse may yet come back to the netlist that an analysis is about.
	targets := r.session.State().Targets
	r.session.endAnalyses(ctx, func(key TargetKey, _ *analysis) bool { return targets[key].Errors == nil })
	r.session.update(ctx, func(state *State) {
		state.UnusedWaivers = r.run.unusedWaivers()
		state.Busy = false
	})
}

func (r *round) configurations() map[string]string {
	files, paths := r.run.files, map[string]string{}
	for open, buffer := range r.before.Buffers {
		path := r.session.config
		if path == "" {
			nearest, err := r.run.workspace.configurationFor(files, buffer)
			if err != nil {
				continue
			}
			path = nearest
		}
		paths[open] = source.RealPath(files, path)
	}
	return paths
}

func (r *round) plan() *roundPlan {
	plan := &roundPlan{configurations: r.configurations(), broken: map[string][]*source.Error{}}
	for _, path := range slices.Compact(slices.Sorted(maps.Values(plan.configurations))) {
		c, err := r.run.files.configuration(path)
		if err != nil {
			plan.broken[path] = source.Errors(err, source.NewFile(path, "").Line(0))
			continue
		}
		for _, job := range r.run.plan(c) {
			if r.isNear(job) {
				plan.near = append(plan.near, job)
			} else {
				plan.far = append(plan.far, job)
			}
		}
	}
	return plan
}

func (r *round) isNear(job *targetJob) bool {
	if slices.Contains(r.before.Targets[job.key()].Files, r.focus) {
		return true
	}
	edited := r.before.Buffers[r.focus]
	return edited != nil && strings.Contains(edited.Text, job.target.Top)
}

// enter adds the targets that are new, and drops those that are gone.
func (p *roundPlan) enter(state *State) {
	state.Targets = maps.Clone(state.Targets)
	for _, job := range slices.Concat(p.near, p.far) {
		if _, known := state.Targets[job.key()]; !known {
			state.Targets[job.key()] = TargetState{Target: job.target, Checking: true, Unread: true}
		}
	}
	p.settle(state.Targets)
	state.Configurations = p.configurations
	state.Planned = true
}

// settle drops the targets that are gone. Those of a broken configuration keep their findings.
func (p *roundPlan) settle(targets map[TargetKey]TargetState) {
	jobs := slices.Concat(p.near, p.far)
	for key, target := range targets {
		if p.broken[configurationOf(key)] != nil {
			kept := TargetState{known: target.known, converging: target.converging}
			kept.show(target.tracked, true)
			targets[key] = kept
		} else if !slices.ContainsFunc(jobs, func(job *targetJob) bool { return job.key() == key }) {
			delete(targets, key)
		}
	}
	for path, errs := range p.broken {
		targets[TargetKey{path}] = TargetState{Errors: errs}
	}
}

// target returns the latest on a job's target.
func (r *round) target(job *targetJob) TargetState { return r.session.State().Targets[job.key()] }

func (r *round) show(ctx context.Context, job *targetJob, next TargetState) {
	r.session.update(ctx, func(state *State) { state.Targets[job.key()] = next })
}

// fail shows an error beside the last findings. The last verdicts no longer hold.
func (r *round) fail(ctx context.Context, job *targetJob, err error) {
	job.design = nil
	last := r.target(job)
	last.Target = job.target
	last.Result = nil
	last.Errors = source.Errors(err, job.target.At("top"))
	last.Checking = false
	last.Unread = false
	last.show(last.tracked.Followed(r.run.files), true)
	r.show(ctx, job, last)
}

// label reads a target, and shows at once what the edit leaves valid, and where shares newly meet.
func (r *round) label(ctx context.Context, job *targetJob) {
	if ctx.Err() != nil {
		return
	}
	next, err := guarded(ctx, r.run.workspace, func(ctx context.Context) (*TargetState, error) {
		if err := r.run.read(ctx, job); err != nil {
			return nil, err
		}
		q, err := r.run.question(job)
		if err != nil || r.run.workspace.Known(job.design, q) {
			return nil, r.run.account(err)
		}
		labelled, err := r.run.label(ctx, job, q)
		if err != nil {
			return nil, err
		}
		return new(r.advanced(job, q, labelled)), nil
	})
	switch {
	case err != nil:
		r.fail(ctx, job, err)
	case next == nil:
		r.conclude(ctx, job)
		job.design = nil
	default:
		r.show(ctx, job, *next)
	}
}
