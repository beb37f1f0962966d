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

const (
	maxRuns        = 4 // at one time
	defaultTimeout = 5 * time.Minute
	// hostStack is the size of Node's stack in KiB. Yosys recurses on it over nested expressions.
	hostStack = "--stack-size=3900"
	// scriptName is known to host.mjs too.
	scriptName = "script.ys"
)

// New returns a runner. Nothing is installed or started before the first job.
func New(tools *toolchain.Toolchain) *Runner {
	size := min(runtime.GOMAXPROCS(0), maxRuns)
	return &Runner{
		Timeout: defaultTimeout,
		tools:   tools,
		hosts:   process.NewPool(size, func(ctx context.Context) (*exec.Cmd, error) { return hostCommand(ctx, tools) }),
		slots:   make(chan struct{}, size),
	}
}

func hostCommand(ctx context.Context, tools *toolchain.Toolchain) (*exec.Cmd, error) {
	tool, err := tools.Yosys(ctx)
	arguments := []string{"--no-warnings", hostStack, "--input-type=module", "-e", hostScript, tool.Package}
	return exec.Command(tool.Program, arguments...), err
}

// Version identifies the Yosys in use.
func (r *Runner) Version() string { return r.tools.YosysVersion() }

// Close ends the resident processes, and gives the runs under way a moment to remove their folders.
func (r *Runner) Close() {
	const moment, pause = 300 * time.Millisecond, 5 * time.Millisecond
	r.hosts.Close()
	for start := time.Now(); len(r.slots) > 0 && time.Since(start) < moment; {
		time.Sleep(pause)
	}
}

// gracePeriod is how long a cancelled run may go on. Most end within it, which is cheaper than starting and
// warming another host. There is none after a cause such as an interrupt or a lack of memory.
func gracePeriod(ctx context.Context) time.Duration {
	if !errors.Is(context.Cause(ctx), ctx.Err()) {
		return 0
	}
	return 2 * time.Second
}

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
	if err := job.writeInputs(dir); err != nil {
		return nil, err
	}
	result, err := r.runWithinLimit(ctx, tool, dir)
	if err != nil {
		return nil, err
	}
	result.Outputs = job.readOutputs(dir)
	return result, nil
}

func (j Job) writeInputs(dir string) error {
	for name, text := range j.Inputs {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			return err
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(dir, scriptName), []byte(j.Script), 0o600)
}

func (j Job) readOutputs(dir string) map[string][]byte {
	outputs := map[string][]byte{}
	for _, name := range j.Outputs {
		if data, err := os.ReadFile(filepath.Join(dir, name)); err == nil {
			outputs[name] = data
		}
	}
	return outputs
}

// runWithinLimit runs the script in a folder until the timeout, or until the grace period after ctx ends.
func (r *Runner) runWithinLimit(ctx context.Context, tool toolchain.Tool, dir string) (result *Result, err error) {
	limited, cancel := context.WithTimeout(context.WithoutCancel(ctx), r.Timeout)
	defer cancel()
	stopWatching := context.AfterFunc(ctx, func() { time.AfterFunc(gracePeriod(ctx), cancel) })
	defer stopWatching()
	if tool.Package == "" {
		result, err = runNative(limited, tool.Program, dir)
	} else {
		result, err = r.runHosted(limited, dir)
	}
	if errors.Is(limited.Err(), context.DeadlineExceeded) {
		return nil, fmt.Errorf("the front end did not finish within the limit of %v", r.Timeout)
	}
	return result, err
}

func runNative(ctx context.Context, program, dir string) (*Result, error) {
	command := exec.CommandContext(ctx, program, "-q", "-s", scriptName)
	command.Dir = dir
	command.WaitDelay = time.Second
	process.DieWithParent(command)
	log, err := command.CombinedOutput()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.Exited() {
		return &Result{OK: false, Log: log}, nil
	}
	if err != nil {
		return nil, err
	}
	return &Result{OK: true, Log: log}, nil
}

// runHosted sends the folder's name to a host, which answers with Yosys's exit status.
func (r *Runner) runHosted(ctx context.Context, dir string) (*Result, error) {
	request, err := json.Marshal(dir)
	if err != nil {
		return nil, err
	}
	status, err := r.hosts.Exchange(ctx, string(request)+"\n", "done")
	if err != nil {
		return nil, err
	}
	log, err := os.ReadFile(filepath.Join(dir, "log"))
	if err != nil {
		return nil, err
	}
	return &Result{OK: strings.TrimSpace(status) == "0", Log: log}, nil
}
