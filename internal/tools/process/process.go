// Package process keeps helper programs resident and talks to them line by line.
package process

import (
	"context"
	"errors"
	"os/exec"
	"sync"
)

// Pool runs up to a fixed number of copies of one program, started on demand.
type Pool struct {
	command func(context.Context) (*exec.Cmd, error)
	slots   chan struct{}

	mu     sync.Mutex
	idle   []*resident
	all    map[*resident]bool
	closed bool
}

// NewPool returns a pool of the programs that command describes.
func NewPool(size int, command func(context.Context) (*exec.Cmd, error)) *Pool {
	return &Pool{command: command, slots: make(chan struct{}, size), all: map[*resident]bool{}}
}

// Exchange sends request and returns the output before a line that holds only terminator.
// Cancelling ctx kills the program. One that died is replaced, and asked once more.
func (p *Pool) Exchange(ctx context.Context, request, terminator string) (reply string, err error) {
	select {
	case p.slots <- struct{}{}:
		defer func() { <-p.slots }()
	case <-ctx.Done():
		return "", ctx.Err()
	}
	for idle := p.takeIdle(); idle != nil; idle = p.takeIdle() {
		reply, err = p.ask(ctx, idle, request, terminator)
		if err == nil || ctx.Err() != nil {
			return reply, err
		}
	}
	fresh, err := p.startAnother(ctx)
	if err != nil {
		return "", err
	}
	return p.ask(ctx, fresh, request, terminator)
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

// takeIdle returns the program that was used last, which is the warmest, or nil.
func (p *Pool) takeIdle() *resident {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.idle) == 0 {
		return nil
	}
	last := p.idle[len(p.idle)-1]
	p.idle = p.idle[:len(p.idle)-1]
	return last
}

func (p *Pool) startAnother(ctx context.Context) (*resident, error) {
	command, err := p.command(ctx)
	if err != nil {
		return nil, err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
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

func (p *Pool) release(r *resident, healthy bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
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
