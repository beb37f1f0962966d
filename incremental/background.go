package incremental

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"masklint/engine/masking"
	"masklint/engine/verdict"
)

// analysis is the whole work on one question about one netlist. It outlives the edits that leave those
// alone, and runs only while a round waits for it.
type analysis struct {
	key    string
	cancel context.CancelFunc
	// done is closed once the answer is in the workspace, or err is set.
	done chan struct{}
	err  error
	// changed is signalled after interim or activity has changed.
	changed  chan struct{}
	interim  atomic.Pointer[verdict.Result]
	activity atomic.Pointer[string]

	mu      sync.Mutex
	waiting int
	// paused, unless it is nil, is closed when the work may go on.
	paused atomic.Pointer[chan struct{}]
}

// pausable holds up work wherever that asks whether it is still wanted, as all long work often does.
type pausable struct {
	context.Context
	analysis *analysis
}

func (p pausable) Err() error {
	if resumed := p.analysis.paused.Load(); resumed != nil {
		select {
		case <-*resumed:
		case <-p.Done():
		}
	}
	return p.Context.Err()
}

// attend lets the work go on until leave is called.
func (a *analysis) attend() (leave func()) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.waiting++
	if resumed := a.paused.Swap(nil); resumed != nil {
		close(*resumed)
	}
	return func() {
		a.mu.Lock()
		defer a.mu.Unlock()
		a.waiting--
		if a.waiting == 0 {
			a.paused.Store(new(make(chan struct{})))
		}
	}
}

func (a *analysis) signal() {
	select {
	case a.changed <- struct{}{}:
	default:
	}
}

func (a *analysis) work(ctx context.Context, w *Workspace, d *Design, q masking.Question) {
	defer close(a.done)
	defer a.cancel()
	o := observer{
		activity: func(text string) {
			a.activity.Store(&text)
			a.signal()
		},
		interim: func(known *verdict.Result) {
			a.interim.Store(known)
			a.signal()
		},
	}
	_, a.err = guarded(ctx, w, func(ctx context.Context) (*verdict.Result, error) {
		if err := w.refuse(d, q); err != nil {
			return nil, err
		}
		return w.analyze(pausable{Context: ctx, analysis: a}, d, q, o)
	})
}

// analysisKey is equal for the designs that one analysis serves. What waivers accept is checked when it ends.
func (d *Design) analysisKey(q masking.Question) string {
	return fmt.Sprint(d.answerKey(q), len(d.Waivers), len(d.recorded.Baseline))
}

// analysisOf returns the analysis of a job, which it starts if need be. It is nil once ctx has ended.
func (s *Session) analysisOf(ctx context.Context, job *targetJob, q masking.Question) *analysis {
	key, design := job.design.analysisKey(q), job.design
	s.mu.Lock()
	defer s.mu.Unlock()
	if ctx.Err() != nil {
		return nil
	}
	if a := s.analyses[job.key()]; a != nil {
		if a.key == key {
			return a
		}
		a.cancel()
	}
	lifetime, cancel := context.WithCancel(context.WithoutCancel(ctx))
	a := &analysis{key: key, cancel: cancel, done: make(chan struct{}), changed: make(chan struct{}, 1)}
	a.paused.Store(new(make(chan struct{})))
	s.analyses[job.key()] = a
	s.running.Go(func() { a.work(lifetime, s.workspace, design, q) })
	return a
}

// endAnalyses ends those that are no longer wanted, unless a later edit has cancelled ctx.
func (s *Session) endAnalyses(ctx context.Context, unwanted func(TargetKey, *analysis) bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for key, a := range s.analyses {
		if ctx.Err() == nil && unwanted(key, a) {
			a.cancel()
			delete(s.analyses, key)
		}
	}
}
