// Package yosys runs Yosys scripts on copies of files, in a folder of their own.
package yosys

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"time"

	"masklint/internal/tools/toolchain"
)

// Runner runs scripts, several at a time.
type Runner struct {
	// Timeout ends a run that hangs. It only ever yields an error, never a verdict.
	Timeout time.Duration

	tools *toolchain.Toolchain
	hosts *hosts
	slots chan struct{}
	// installing makes all jobs wait for the one that installs Yosys and prepares it.
	installing sync.Mutex
}

// Job is a script with the files it reads and the names of those it writes.
type Job struct {
	Script  string
	Inputs  map[string]string
	Outputs []string
	// StackMiB, unless it is 0, gives the pinned Yosys a stack of that size. It costs the start of a thread.
	StackMiB int
}

// Result is what a run left behind. A script that fails may leave out some outputs.
type Result struct {
	OK      bool
	Log     []byte
	Outputs map[string][]byte
}

// OutOfStack reports whether the pinned Yosys recursed too deeply, as it may over nested statements.
func (r *Result) OutOfStack() bool {
	return !r.OK && bytes.Contains(r.Log, []byte("Yosys crashed: RangeError: Maximum call stack"))
}

const (
	maxRuns        = 4 // at one time
	defaultTimeout = 5 * time.Minute
)

// New returns a runner. Nothing is installed or started before the first job.
func New(tools *toolchain.Toolchain) *Runner {
	size := min(runtime.GOMAXPROCS(0), maxRuns)
	return &Runner{Timeout: defaultTimeout, tools: tools, hosts: newHosts(tools, size), slots: make(chan struct{}, size)}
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

// Run runs a job. The error is for a Yosys that could not run; a failing script is a Result.
func (r *Runner) Run(ctx context.Context, job Job) (*Result, error) {
	return r.RunWatched(ctx, job, nil)
}

// RunWatched also shows watch the log so far, while a script takes long and whenever its log has grown. An error
// of watch ends the run, and is returned as it is. No call of watch outlasts this one.
func (r *Runner) RunWatched(ctx context.Context, job Job, watch func(log []byte) error) (*Result, error) {
	tool, err := r.tool(ctx)
	if err != nil {
		return nil, err
	}
	return r.inFolder(ctx, job, func(dir *folder) (ok bool, err error) {
		limited, cancel := r.limit(ctx)
		defer cancel(nil)
		if watch != nil {
			defer dir.watchLog(watch, cancel)()
		}
		if tool.Package == "" {
			ok, err = runNative(limited, tool.Program, dir)
		} else {
			ok, err = r.hosts.run(limited, dir, job.StackMiB)
		}
		if limited.Err() != nil {
			return false, context.Cause(limited)
		}
		return ok, couldNotRun(err)
	})
}

// tool returns the Yosys to use. One that has to be installed is prepared too.
func (r *Runner) tool(ctx context.Context) (toolchain.Tool, error) {
	r.installing.Lock()
	defer r.installing.Unlock()
	if !r.tools.HasYosys() {
		if _, err := r.tools.Yosys(ctx); err != nil {
			return toolchain.Tool{}, err
		}
		// The next keystroke must not undo this work. If it fails, Yosys only starts more slowly.
		_ = r.Prepare(context.WithoutCancel(ctx))
	}
	return r.tools.Yosys(ctx)
}

// inFolder writes a job's files, has run do the work there, and collects what that left.
func (r *Runner) inFolder(ctx context.Context, job Job, run func(*folder) (ok bool, err error)) (*Result, error) {
	select {
	case r.slots <- struct{}{}:
		defer func() { <-r.slots }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	dir, err := newFolder(job)
	if err != nil {
		return nil, couldNotRun(err)
	}
	defer dir.remove()
	ok, err := run(dir)
	if err != nil {
		return nil, err
	}
	result, err := dir.result(job, ok)
	return result, couldNotRun(err)
}

// couldNotRun tells a failure of the machine from a fault of the design.
func couldNotRun(reason error) error {
	if reason == nil {
		return nil
	}
	return fmt.Errorf("could not run Yosys: %w", reason)
}

// limit returns a context that ends at the timeout, or a grace period after ctx does.
func (r *Runner) limit(ctx context.Context) (context.Context, context.CancelCauseFunc) {
	limited, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	timeout := r.Timeout
	timer := time.AfterFunc(timeout, func() {
		cancel(fmt.Errorf("the front end did not finish within the limit of %v", timeout))
	})
	stopWatching := context.AfterFunc(ctx, func() {
		time.AfterFunc(gracePeriod(ctx), func() { cancel(nil) })
	})
	return limited, func(cause error) {
		timer.Stop()
		stopWatching()
		cancel(cause)
	}
}

// gracePeriod is how long a cancelled run may go on. Most end within it, which is cheaper than starting
// another host. There is none after a cause such as an interrupt or a lack of memory.
func gracePeriod(ctx context.Context) time.Duration {
	if !errors.Is(context.Cause(ctx), ctx.Err()) {
		return 0
	}
	return 2 * time.Second
}
