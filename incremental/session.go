package incremental

import (
	"context"
	"maps"
	"slices"
	"sync"

	"masklint/internal/config"
	"masklint/internal/finding"
	"masklint/internal/source"
	"masklint/internal/waiver"
)

// State is what is known at one moment. It is immutable. Its spans may be in earlier versions of
// their files, where the latest did not parse or is still being checked.
type State struct {
	Buffers map[string]*source.File
	// Configurations gives the one that each buffer is checked under, once Busy is not set.
	Configurations map[string]string
	// Targets is keyed by the configuration's path and the target's name. A configuration's own
	// errors have no name.
	Targets map[[2]string]TargetState
	// UnusedWaivers is known only while every target can be checked.
	UnusedWaivers []source.Span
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
	// Target is nil for a configuration's own errors. Files are those that it last read.
	Target *config.Target
	Files  []string

	// converging holds the text of each expression in which shares met, so that one that was
	// proved is not shown as open again after an edit elsewhere.
	converging map[string]bool
}

// MayRead reports whether a target that could not be read is known to bear on a module of a file.
func (t *TargetState) MayRead(configuration, path, module string) bool {
	if t.Target == nil {
		return t.Errors[0].Span.File.Path == configuration
	}
	return slices.Contains(t.Files, path) || t.Target.At().File.Path == configuration && (t.Target.Top == module || path == configuration) ||
		slices.ContainsFunc(t.Errors, func(e *source.Error) bool { return e.Span.File.Path == path })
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
	s.state = &State{Buffers: buffers, Configurations: s.state.Configurations, Targets: s.state.Targets, Busy: true}
	ctx, cancel := context.WithCancel(context.Background())
	s.cancel = cancel
	r := &round{Session: s, files: NewSnapshot(buffers, s.watcher), before: s.state, focus: focus, waivers: waiver.Usage{}}
	s.running.Go(func() { r.run(ctx) })
}

// Close cancels the work in hand, and waits for it to end.
func (s *Session) Close() {
	s.mu.Lock()
	s.cancel()
	s.mu.Unlock()
	s.running.Wait()
}
