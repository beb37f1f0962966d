package incremental

import (
	"context"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"masklint/internal/config"
	"masklint/internal/finding"
	"masklint/internal/source"
)

// State is what is known at one moment. It is immutable. Its spans may be in earlier versions of
// their files, where the latest did not parse or is still being checked.
type State struct {
	Buffers map[string]*source.File
	// Targets is keyed by the configuration's path and the target's name. A configuration's own
	// errors have no name.
	Targets map[[2]string]TargetState
	// Busy is set while more is to come.
	Busy bool
	// Activity says what is being worked on.
	Activity string
}

// TargetState is the latest on one target.
type TargetState struct {
	// Result is the last one made, if any; Findings may add some that await their verdict.
	Result   *finding.Target
	Findings []*finding.Finding
	Errors   []*source.Error

	files []string
	// converging holds the text of each expression in which shares met, so that one that was
	// proved is not shown as open again after an edit elsewhere.
	converging map[string]bool
}

// Session checks the targets round some open buffers again after each edit.
type Session struct {
	workspace *Workspace
	publish   func(*State)
	config    string
	watcher   *Watcher

	mu      sync.Mutex
	state   *State
	cancel  context.CancelFunc
	running sync.WaitGroup
}

// NewSession returns a session that calls publish with each new state, one call at a time. It checks
// the configuration at the given path or, if that is empty, the one above each buffer. The watcher
// may be nil; after it has seen a change, call Refresh.
func (w *Workspace) NewSession(config string, watcher *Watcher, publish func(*State)) *Session {
	return &Session{workspace: w, config: config, watcher: watcher, publish: publish, cancel: func() {},
		state: &State{Buffers: map[string]*source.File{}, Targets: map[[2]string]TargetState{}}}
}

// State returns the latest state without waiting for any analysis.
func (s *Session) State() *State {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.state
}

// Edit sets the buffer of a canonical path, or with nil closes it, and cancels work on older text.
func (s *Session) Edit(path string, buffer *source.File) {
	s.mu.Lock()
	defer s.mu.Unlock()
	buffers := maps.Clone(s.state.Buffers)
	if buffers[path] = buffer; buffer == nil {
		delete(buffers, path)
	}
	s.restart(buffers, path)
}

// Refresh reads the files that are not open again.
func (s *Session) Refresh() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.restart(s.state.Buffers, "")
}

func (s *Session) restart(buffers map[string]*source.File, focus string) {
	s.cancel()
	s.state = &State{Buffers: buffers, Targets: s.state.Targets, Busy: true}
	ctx, cancel := context.WithCancel(context.Background())
	s.cancel = cancel
	r := &round{Session: s, files: NewSnapshot(buffers, s.watcher), before: s.state, focus: focus}
	s.running.Go(func() { r.run(ctx) })
}

// Close cancels the work in hand, and waits for it to end.
func (s *Session) Close() {
	s.mu.Lock()
	s.cancel()
	s.mu.Unlock()
	s.running.Wait()
}

// round is the work for one edit.
type round struct {
	*Session
	files  *Snapshot
	before *State
	focus  string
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
		r.state = &State{Buffers: r.state.Buffers, Targets: maps.Clone(r.state.Targets), Busy: true, Activity: r.state.Activity}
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
	near, far, broken := r.plan()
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
		state.Busy = false
	})
}

func (r *round) configurations() (paths []string) {
	if r.config != "" {
		return []string{r.config}
	}
	for open := range r.before.Buffers {
		if path, err := config.Find(r.files, filepath.Dir(open)); err == nil {
			paths = append(paths, path)
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// plan finds the targets of the buffers' configurations. Those near the edit go first.
func (r *round) plan() (near, far []*job, broken map[string][]*source.Error) {
	broken = map[string][]*source.Error{}
	for _, path := range r.configurations() {
		c, err := config.Load(r.files, path)
		if err != nil {
			broken[path] = source.Errors(err, source.NewFile(path, "").Line(0))
			continue
		}
		for _, target := range c.Targets {
			j := &job{key: [2]string{path, target.Name}, config: c, target: target}
			if edited := r.before.Buffers[r.focus]; slices.Contains(r.before.Targets[j.key].files, r.focus) || edited != nil && strings.Contains(edited.Text, target.Top) {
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
	j.design = nil
	r.update(ctx, func(state *State) {
		last := state.Targets[j.key]
		last.Result, last.Errors = nil, source.Errors(err, j.target.At("top"))
		state.Targets[j.key] = last
	})
}

func (r *round) check(ctx context.Context, j *job, structural bool) *finding.Target {
	question, _ := j.target.Question(config.Options{}) // Load has checked it
	question.Structural = structural && !r.workspace.Known(j.design, question)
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
		next.Result, next.Errors, next.files = result, nil, j.design.Files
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
	next := TargetState{Result: result, Findings: result.Findings, files: j.design.Files, converging: map[string]bool{}}
	for _, id := range result.Convergences {
		next.converging[result.Map.Span(id).Text()] = true
	}
	r.update(ctx, func(state *State) { state.Targets[j.key] = next })
}
