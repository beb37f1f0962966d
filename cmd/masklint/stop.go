package main

import (
	"context"
	"errors"
	"math"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"masklint/internal/memory"
)

var errInterrupted = errors.New("interrupted")

// untilInterrupt returns a context that the first signal ends. Later ones change nothing: timeout and
// batch schedulers send one to the process and another to its group.
func untilInterrupt() context.Context {
	ctx, stop := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		stop(errInterrupted)
	}()
	return ctx
}

// abandoning makes a command end when it is interrupted or memory runs out, whatever it is doing. It is
// for those without a report.
func abandoning(command *cobra.Command, limit *memoryFlag) *cobra.Command {
	// tidyLimit is how long the command has to end its programs and remove their folders.
	const tidyLimit = 500 * time.Millisecond
	run := command.RunE
	command.RunE = func(command *cobra.Command, args []string) error {
		ctx, release := limit.Guard(command.Context())
		defer release()
		command.SetContext(ctx)
		var err error
		ended := make(chan struct{})
		go func() {
			defer close(ended)
			err = run(command, args)
		}()
		select {
		case <-ended:
			if err == nil || ctx.Err() == nil {
				return err
			}
		case <-ctx.Done():
			select {
			case <-ended:
			case <-time.After(tidyLimit):
			}
		}
		return context.Cause(ctx)
	}
	return command
}

// memoryFlag is --memory.
type memoryFlag struct{ memory.Limit }

func (m *memoryFlag) register(command *cobra.Command) {
	command.Flags().Var(m, "memory", "stop at this much memory, such as 4GiB (default: from the machine)")
	complete(command, "memory", nil)
}

func (m *memoryFlag) Type() string { return "size" }

func (m *memoryFlag) String() string {
	if m.Limit == 0 {
		return ""
	}
	return humanize.IBytes(uint64(m.Limit))
}

func (m *memoryFlag) Set(text string) error {
	bytes, err := humanize.ParseBytes(text)
	if err != nil || bytes < humanize.MByte || bytes > math.MaxInt64 {
		return errors.New("a limit is a size of at least 1MB with its unit, such as 500MB or 4GiB")
	}
	m.Limit = memory.Limit(bytes)
	return nil
}
