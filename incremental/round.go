package incremental

import (
	"context"
	"maps"
	"slices"
	"strings"

	"masklint/internal/present/finding"
	"masklint/internal/source"
)

// round is an editor's view of one run: the work for one edit, published as it goes.
type round struct {
	session *Session
	run     *run
	before  *State
	// focus is the path of the edited buffer, if any.
	focus string
}

// namedKey is a key of State.Targets, with its parts named.
type namedKey struct{ configuration, target string }

func (k namedKey) inState() TargetKey { return TargetKey{k.configuration, k.target} }

func configurationOf(key TargetKey) string { return key[0] }

func (j *targetJob) key() TargetKey {
	return namedKey{configuration: j.target.At().File.Path, target: j.target.Name}.inState()
}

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
	plan := r.plan()
	for _, jobs := range [][]*targetJob{plan.near, plan.far} {
		for _, job := range jobs {
			r.label(ctx, job)
		}
		for _, job := range jobs {
			r.decide(ctx, job)
		}
	}
	r.session.update(ctx, func(state *State) {
		plan.settle(state.Targets)
		state.Configurations = plan.configurations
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

// settle drops the targets that are gone. Those of a broken configuration keep their findings.
func (p *roundPlan) settle(targets map[TargetKey]TargetState) {
	jobs := slices.Concat(p.near, p.far)
	for key, target := range targets {
		if p.broken[configurationOf(key)] != nil {
			targets[key] = TargetState{Findings: target.Findings, converging: target.converging}
		} else if !slices.ContainsFunc(jobs, func(job *targetJob) bool { return job.key() == key }) {
			delete(targets, key)
		}
	}
	for path, errs := range p.broken {
		targets[namedKey{configuration: path}.inState()] = TargetState{Errors: errs}
	}
}

// fail shows an error beside the last findings. The last verdicts no longer hold.
func (r *round) fail(ctx context.Context, job *targetJob, err error) {
	job.design = nil
	r.session.update(ctx, func(state *State) {
		last := state.Targets[job.key()]
		last.Target = job.target
		last.Result = nil
		last.Errors = source.Errors(err, job.target.At("top"))
		state.Targets[job.key()] = last
	})
}

// label reads a target, and shows at once where shares newly meet.
func (r *round) label(ctx context.Context, job *targetJob) {
	if ctx.Err() != nil {
		return
	}
	result, err := guarded(ctx, r.run.workspace, func(ctx context.Context) (*finding.Target, error) {
		if err := r.run.read(ctx, job); err != nil {
			return nil, err
		}
		return r.run.label(ctx, job)
	})
	if err != nil {
		r.fail(ctx, job, err)
		return
	}
	if result == nil {
		return
	}
	r.session.update(ctx, func(state *State) {
		last := state.Targets[job.key()]
		state.Targets[job.key()] = TargetState{
			Result:     result,
			Findings:   last.withNewConvergences(result),
			Target:     job.target,
			Files:      job.design.Files,
			converging: last.converging,
		}
	})
}

// withNewConvergences returns the findings that had a verdict, and those of the labels that are new.
func (t *TargetState) withNewConvergences(labelled *finding.Target) []*finding.Finding {
	findings := slices.DeleteFunc(slices.Clone(t.Findings), func(f *finding.Finding) bool {
		return f.Severity == finding.Note && !t.converging[f.Span.Text()]
	})
	for _, f := range labelled.Findings {
		if !t.converging[f.Span.Text()] {
			findings = append(findings, f)
		}
	}
	return findings
}

func (r *round) decide(ctx context.Context, job *targetJob) {
	if job.design == nil || ctx.Err() != nil {
		return
	}
	result, err := guarded(ctx, r.run.workspace, func(ctx context.Context) (*finding.Target, error) {
		return r.run.decide(ctx, job)
	})
	if err != nil {
		r.fail(ctx, job, err)
		return
	}
	next := TargetState{
		Result:     result,
		Findings:   result.Findings,
		Target:     job.target,
		Files:      job.design.Files,
		converging: map[string]bool{},
	}
	for _, id := range result.Convergences {
		next.converging[result.Map.Span(id).Text()] = true
	}
	r.session.update(ctx, func(state *State) { state.Targets[job.key()] = next })
}
