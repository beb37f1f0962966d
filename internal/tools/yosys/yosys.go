// Package yosys runs Yosys scripts on copies of files, in a folder of their own.
package yosys

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"masklint/internal/tools/process"
	"masklint/internal/tools/toolchain"
)

//go:embed host.mjs
var hostScript string

// Runner runs scripts, several at a time.
type Runner struct {
	// Timeout ends a run that hangs. It only ever yields an error, never a verdict.
	Timeout time.Duration

	tools *toolchain.Toolchain
	hosts *process.Pool
	slots chan struct{}
}

// Job is a script with the files it reads and the names of those it writes.
type Job struct {
	Script  string
	Inputs  map[string]string
	Outputs []string
}

// Result is what a run left behind. A script that fails may leave out some outputs.
type Result struct {
	OK      bool
	Log     []byte
	Outputs map[string][]byte
}

// New returns a runner. Nothing is installed or started before the first job.
func New(tools *toolchain.Toolchain) *Runner {
	size := min(runtime.GOMAXPROCS(0), 4)
	return &Runner{Timeout: 5 * time.Minute, tools: tools, slots: make(chan struct{}, size),
		hosts: process.NewPool(size, func(ctx context.Context) (*exec.Cmd, error) {
			tool, err := tools.Yosys(ctx)
			return exec.Command(tool.Program, "--no-warnings", "--stack-size=3900", "--input-type=module", "-e", hostScript, tool.Package), err
		})}
}

// Version identifies the Yosys in use.
func (r *Runner) Version() string { return r.tools.YosysVersion() }

// Close ends the resident processes.
func (r *Runner) Close() { r.hosts.Close() }

// gracePeriod is how long a cancelled run may go on. Most end within it, which is cheaper than
// starting and warming another host.
const gracePeriod = 2 * time.Second

// Run runs a job. The error is for a Yosys that could not run; a failing script is a Result.
func (r *Runner) Run(ctx context.Context, job Job) (*Result, error) {
	tool, err := r.tools.Yosys(ctx)
	if err != nil {
		return nil, err
	}
	select {
	case r.slots <- struct{}{}:
		defer func() { <-r.slots }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	dir, err := os.MkdirTemp("", "masklint-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	err = os.WriteFile(filepath.Join(dir, "script.ys"), []byte(job.Script), 0o600)
	for name, text := range job.Inputs {
		path := filepath.Join(dir, name)
		err = errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600))
	}
	if err != nil {
		return nil, err
	}

	limited, cancel := context.WithTimeout(context.WithoutCancel(ctx), r.Timeout)
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(gracePeriod, cancel) })()
	result := &Result{Outputs: map[string][]byte{}}
	if tool.Package == "" {
		err = runNative(limited, tool.Program, dir, result)
	} else {
		err = r.runHosted(limited, dir, result)
	}
	if errors.Is(limited.Err(), context.DeadlineExceeded) {
		return nil, fmt.Errorf("the front end did not finish within the limit of %v", r.Timeout)
	}
	if err != nil {
		return nil, err
	}
	for _, name := range job.Outputs {
		if data, err := os.ReadFile(filepath.Join(dir, name)); err == nil {
			result.Outputs[name] = data
		}
	}
	return result, nil
}

func runNative(ctx context.Context, program, dir string, result *Result) error {
	command := exec.CommandContext(ctx, program, "-q", "-s", "script.ys")
	command.Dir = dir
	command.WaitDelay = time.Second
	process.DieWithParent(command)
	log, err := command.CombinedOutput()
	result.OK, result.Log = err == nil, log
	if exit := new(exec.ExitError); errors.As(err, &exit) && exit.Exited() {
		return nil
	}
	return err
}

func (r *Runner) runHosted(ctx context.Context, dir string, result *Result) error {
	request, err := json.Marshal(dir)
	if err != nil {
		return err
	}
	status, err := r.hosts.Exchange(ctx, string(request)+"\n", "done")
	if err != nil {
		return err
	}
	result.OK = strings.TrimSpace(status) == "0"
	result.Log, err = os.ReadFile(filepath.Join(dir, "log"))
	return err
}
