// Package process keeps helper programs resident and talks to them line by line.
package process

import (
	"context"
	"errors"
	"os/exec"
	"sync"
	"time"
)

// Pool runs up to a fixed number of copies of one program, started on demand.
type Pool struct {
	// StartTime is what a further copy costs. One is started only when requests have together waited that long for
	// the busy ones, without a pause in the work. Set it before the first request.
	StartTime time.Duration

	command func(context.Context) (*exec.Cmd, error)
	slots   chan struct{}

	mu     sync.Mutex
	idle   []*resident
	all    map[*resident]bool
	closed bool
	// busy counts the copies that are at work, or are being started.
	busy   int
	waited time.Duration
	// freed is closed, and replaced, whenever busy falls.
	freed chan struct{}
}

// NewPool returns a pool of the programs that command describes.
func NewPool(size int, command func(context.Context) (*exec.Cmd, error)) *Pool {
	return &Pool{
		command: command,
		slots:   make(chan struct{}, size),
		all:     map[*resident]bool{},
		freed:   make(chan struct{}),
	}
}

// Exchange sends request and returns the output before a line that holds only terminator.
// Cancelling ctx kills the program. One that died while it was idle is replaced.
func (p *Pool) Exchange(ctx context.Context, request, terminator string) (reply string, err error) {
	select {
	case p.slots <- struct{}{}:
		defer p.leave()
	case <-ctx.Done():
		return "", ctx.Err()
	}
	for {
		r, fresh, err := p.acquire(ctx)
		if err != nil {
			return "", err
		}
		reply, err = p.ask(ctx, r, request, terminator)
		if err == nil || fresh || ctx.Err() != nil {
			return reply, err
		}
	}
}

func (p *Pool) leave() {
	p.mu.Lock()
	defer p.mu.Unlock()
	<-p.slots
	if len(p.slots) == 0 {
		p.waited = 0
	}
}

// ask has one exchange with a program, and gives it back to the pool.
func (p *Pool) ask(ctx context.Context, r *resident, request, terminator string) (string, error) {
	callOffKill := context.AfterFunc(ctx, r.kill)
	reply, err := r.exchange(request, terminator)
	spared := callOffKill()
	p.release(r, spared && err == nil)
	if ctx.Err() != nil {
		return "", ctx.Err()
	}
	return reply, err
}

// acquire returns the idle program that was used last, which is the warmest, or else a fresh one.
func (p *Pool) acquire(ctx context.Context) (r *resident, fresh bool, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(p.idle) == 0 && p.busy > 0 && p.waited < p.StartTime && ctx.Err() == nil {
		p.awaitChange(ctx)
	}
	if ctx.Err() != nil {
		return nil, false, ctx.Err()
	}
	p.busy++
	if last := len(p.idle) - 1; last >= 0 {
		r = p.idle[last]
		p.idle = p.idle[:last]
		return r, false, nil
	}
	p.waited = 0
	r, err = p.startAnother(ctx)
	if err != nil {
		p.free()
	}
	return r, true, err
}

// awaitChange gives up the lock until a program is freed, or the wait is worth another.
func (p *Pool) awaitChange(ctx context.Context) {
	freed := p.freed
	worthAnother := time.After(p.StartTime - p.waited)
	since := time.Now()
	p.mu.Unlock()
	select {
	case <-freed:
	case <-worthAnother:
	case <-ctx.Done():
	}
	p.mu.Lock()
	p.waited += time.Since(since)
}

// startAnother gives up the lock while it finds the program, which may have to be installed.
func (p *Pool) startAnother(ctx context.Context) (*resident, error) {
	p.mu.Unlock()
	command, err := p.command(ctx)
	p.mu.Lock()
	if err != nil {
		return nil, err
	}
	if p.closed {
		return nil, errors.New("shutting down")
	}
	r, err := start(command)
	if err != nil {
		return nil, err
	}
	p.all[r] = true
	return r, nil
}

func (p *Pool) free() {
	p.busy--
	close(p.freed)
	p.freed = make(chan struct{})
}

func (p *Pool) release(r *resident, healthy bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.free()
	if healthy && !p.closed {
		p.idle = append(p.idle, r)
		return
	}
	delete(p.all, r)
	r.kill()
}

// Close ends every program.
func (p *Pool) Close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closed = true
	p.idle = nil
	for r := range p.all {
		r.kill()
	}
}
