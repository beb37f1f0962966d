// Package process keeps helper programs resident and talks to them line by line.
package process

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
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

type resident struct {
	command *exec.Cmd
	input   io.WriteCloser
	output  *bufio.Reader
	reaped  sync.Once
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
	for fresh := false; !fresh; {
		var r *resident
		if r, fresh, err = p.take(ctx); err != nil {
			return "", err
		}
		stop := context.AfterFunc(ctx, r.kill)
		reply, err = r.exchange(request, terminator)
		p.release(r, stop() && err == nil)
		if ctx.Err() != nil {
			return "", ctx.Err()
		}
		if err == nil {
			return reply, nil
		}
	}
	return "", err
}

func (p *Pool) take(ctx context.Context) (r *resident, fresh bool, err error) {
	p.mu.Lock()
	if last := len(p.idle) - 1; last >= 0 {
		// The program used last is the warmest.
		r, p.idle = p.idle[last], p.idle[:last]
	}
	p.mu.Unlock()
	if r != nil {
		return r, false, nil
	}
	command, err := p.command(ctx)
	if err != nil {
		return nil, true, err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return nil, true, errors.New("shutting down")
	}
	if r, err = start(command); err == nil {
		p.all[r] = true
	}
	return r, true, err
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
	p.closed, p.idle = true, nil
	for r := range p.all {
		r.kill()
	}
}

func start(command *exec.Cmd) (*resident, error) {
	input, err := command.StdinPipe()
	if err != nil {
		return nil, err
	}
	output, err := command.StdoutPipe()
	if err != nil {
		return nil, err
	}
	command.Stderr = command.Stdout
	DieWithParent(command)
	return &resident{command: command, input: input, output: bufio.NewReader(output)}, command.Start()
}

func (r *resident) exchange(request, terminator string) (string, error) {
	// A program may answer while it reads, so neither pipe may wait for the other.
	// A failed write shows as a failed read.
	go func() { _, _ = io.WriteString(r.input, request) }()
	var reply strings.Builder
	for {
		line, err := r.output.ReadString('\n')
		if err != nil {
			return "", fmt.Errorf("%s stopped unexpectedly: %.400s", r.command.Path, reply.String()+line)
		}
		if strings.Trim(line, "\"\r\n") == terminator {
			return reply.String(), nil
		}
		reply.WriteString(line)
	}
}

func (r *resident) kill() {
	r.reaped.Do(func() {
		_ = r.command.Process.Kill() // it may be dead already
		_ = r.command.Wait()         // and its status says only that it was killed
	})
}
