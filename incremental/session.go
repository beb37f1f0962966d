package incremental

import (
	"context"
	"maps"
	"sync"

	"masklint/internal/source"
)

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
	// analyses holds those that have begun, and whose answer has not been shown.
	analyses map[TargetKey]*analysis
}

// NewSession returns a session that calls publish with each new state, one call at a time. It checks
// the configuration at the given path or, if that is empty, the one above each buffer. The watcher
// may be nil; after it has seen a change, call Refresh.
func (w *Workspace) NewSession(config string, watcher *Watcher, publish func(*State)) *Session {
	return &Session{
		workspace: w,
		config:    config,
		watcher:   watcher,
		publish:   publish,
		cancel:    func() {},
		analyses:  map[TargetKey]*analysis{},
		state:     &State{Buffers: map[string]*source.File{}, Targets: map[TargetKey]TargetState{}},
	}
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
	buffers[path] = buffer
	if buffer == nil {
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
	targets := maps.Clone(s.state.Targets)
	for key, target := range targets {
		target.Checking = true
		target.Unread = true
		target.Revised = false
		targets[key] = target
	}
	s.state = &State{Buffers: buffers, Configurations: s.state.Configurations, Targets: targets, Busy: true}
	ctx, cancel := context.WithCancel(context.Background())
	s.cancel = cancel
	run := s.workspace.newRun(NewSnapshot(buffers, s.watcher), Request{})
	r := &round{session: s, run: run, before: s.state, focus: focus}
	s.running.Go(func() { r.work(ctx) })
}

// update publishes a changed copy of the state, unless a later edit has cancelled ctx.
func (s *Session) update(ctx context.Context, change func(*State)) {
	s.note(ctx, func(state *State) {
		state.Targets = maps.Clone(state.Targets)
		change(state)
		s.publish(state)
	})
}

// announce changes only the activity, which is read on demand.
func (s *Session) announce(ctx context.Context, activity string) {
	s.note(ctx, func(state *State) { state.Activity = activity })
}

// note is update for a change that is not worth publishing on its own. It shares the map of targets.
func (s *Session) note(ctx context.Context, change func(*State)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if ctx.Err() != nil {
		return
	}
	s.state = new(*s.state)
	change(s.state)
}

// Close cancels the work in hand, and waits for it to end.
func (s *Session) Close() {
	s.mu.Lock()
	s.cancel()
	s.mu.Unlock()
	s.endAnalyses(context.Background(), func(TargetKey, *analysis) bool { return true })
	s.running.Wait()
}
