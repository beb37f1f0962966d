package incremental

import (
	"context"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"masklint/internal/config"
	"masklint/internal/finding"
	"masklint/internal/source"
	"masklint/internal/waiver"
)

// round is the work for one edit.
type round struct {
	*Session
	files  *Snapshot
	before *State
	focus  string
	// waivers is nil once a target has failed.
	waivers waiver.Usage
}

type job struct {
	key    [2]string
	config *config.Config
	target *config.Target
	design *Design
}

func (r *round) update(ctx context.Context, change func(*State)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if ctx.Err() == nil {
		r.state = new(*r.state)
		r.state.Targets = maps.Clone(r.state.Targets)
		change(r.state)
		r.publish(r.state)
	}
}

// announce changes only the activity, which is read on demand and so is not published.
func (r *round) announce(ctx context.Context, activity string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if ctx.Err() == nil {
		r.state = new(*r.state)
		r.state.Activity = activity
	}
}

func (r *round) run(ctx context.Context) {
	configurations := r.configurations()
	near, far, broken := r.plan(configurations)
	for _, jobs := range [][]*job{near, far} {
		for _, j := range jobs {
			r.label(ctx, j)
		}
		for _, j := range jobs {
			r.decide(ctx, j)
		}
	}
	r.update(ctx, func(state *State) {
		maps.DeleteFunc(state.Targets, func(key [2]string, _ TargetState) bool {
			return broken[key[0]] == nil && !slices.ContainsFunc(slices.Concat(near, far), func(j *job) bool { return j.key == key })
		})
		for key, target := range state.Targets {
			if broken[key[0]] != nil {
				state.Targets[key] = TargetState{Findings: target.Findings, converging: target.converging}
			}
		}
		for path, errs := range broken {
			state.Targets[[2]string{path}] = TargetState{Errors: errs}
		}
		state.Configurations, state.UnusedWaivers, state.Busy = configurations, r.waivers.Unused(), false
	})
}

func (r *round) configurations() map[string]string {
	paths := map[string]string{}
	for open := range r.before.Buffers {
		if r.config != "" {
			paths[open] = r.config
		} else if path, err := config.Find(r.files, filepath.Dir(open)); err == nil {
			paths[open] = source.RealPath(r.files, path)
		}
	}
	return paths
}

// plan finds the targets of the buffers' configurations. Those near the edit go first.
func (r *round) plan(configurations map[string]string) (near, far []*job, broken map[string][]*source.Error) {
	broken = map[string][]*source.Error{}
	for _, path := range slices.Compact(slices.Sorted(maps.Values(configurations))) {
		c, err := config.Load(r.files, path)
		if err != nil {
			broken[path] = source.Errors(err, source.NewFile(path, "").Line(0))
			continue
		}
		for _, target := range c.Targets {
			j := &job{key: [2]string{path, target.Name}, config: c, target: target}
			if edited := r.before.Buffers[r.focus]; slices.Contains(r.before.Targets[j.key].Files, r.focus) || edited != nil && strings.Contains(edited.Text, target.Top) {
				near = append(near, j)
			} else {
				far = append(far, j)
			}
		}
	}
	return near, far, broken
}

// fail shows an error beside the last findings. The last verdicts no longer hold.
func (r *round) fail(ctx context.Context, j *job, err error) {
	j.design, r.waivers = nil, nil
	r.update(ctx, func(state *State) {
		last := state.Targets[j.key]
		last.Target, last.Result, last.Errors = j.target, nil, source.Errors(err, j.target.At("top"))
		state.Targets[j.key] = last
	})
}

func (r *round) check(ctx context.Context, j *job, structural bool) *finding.Target {
	question, _ := j.target.Question(config.Options{}) // Load has checked it
	// Labels say nothing about several probes, so those questions have no first step.
	if question.Structural = structural && !r.workspace.Known(j.design, question); question.Structural && !question.Simple() {
		return nil
	}
	result, err := r.workspace.Check(ctx, j.design, question, func(text string) { r.announce(ctx, text) })
	if err != nil {
		r.fail(ctx, j, err)
	}
	return result
}

// label reads a target, and shows at once where shares newly meet.
func (r *round) label(ctx context.Context, j *job) {
	if ctx.Err() != nil {
		return
	}
	r.announce(ctx, "reading "+j.target.Name)
	var err error
	if j.design, err = r.workspace.Read(ctx, r.files, j.config, j.target); err != nil {
		r.fail(ctx, j, err)
		return
	}
	result := r.check(ctx, j, true)
	if result == nil || !result.Question.Structural {
		return
	}
	r.update(ctx, func(state *State) {
		next := state.Targets[j.key]
		next.Target, next.Result, next.Errors, next.Files = j.target, result, nil, j.design.Files
		next.Findings = slices.DeleteFunc(slices.Clone(next.Findings), func(f *finding.Finding) bool {
			return f.Severity == finding.Note && !next.converging[f.Span.Text()]
		})
		for _, f := range result.Findings {
			if !next.converging[f.Span.Text()] {
				next.Findings = append(next.Findings, f)
			}
		}
		state.Targets[j.key] = next
	})
}

func (r *round) decide(ctx context.Context, j *job) {
	if j.design == nil || ctx.Err() != nil {
		return
	}
	result := r.check(ctx, j, false)
	if result == nil {
		return
	}
	if r.waivers != nil {
		r.waivers.Record(j.design.Waivers, result.Findings)
	}
	next := TargetState{Result: result, Findings: result.Findings, Files: j.design.Files, Target: j.target, converging: map[string]bool{}}
	for _, id := range result.Convergences {
		next.converging[result.Map.Span(id).Text()] = true
	}
	r.update(ctx, func(state *State) { state.Targets[j.key] = next })
}
