package process

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"sync"
)

// ErrStopped is the error of a program that ended before it had answered.
var ErrStopped = errors.New("stopped unexpectedly")

// resident is a running program. Its errors come mixed into its output.
type resident struct {
	command *exec.Cmd
	input   io.WriteCloser
	output  *bufio.Reader
	reaped  sync.Once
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
			r.kill()
			return "", fmt.Errorf("%s %w (%v): %.400s", r.command.Path, ErrStopped, r.command.ProcessState, reply.String()+line)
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
		_ = r.command.Wait()         // and its state is read where it matters
	})
}
