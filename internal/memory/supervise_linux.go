package memory

import (
	"bytes"
	"context"
	"errors"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"sync"
	"syscall"

	"masklint/internal/tools/process"
)

// A guard can lose the race where the margin is small, and Go cannot recover from a failed allocation.
// The work is then done in a copy of the program, so that someone is left to say what happened.

const (
	// supervisedVariable tells the copy what it is. Its standard error takes only what the runtime says,
	// and messagesDescriptor leads to the user.
	supervisedVariable = "MASKLINT_SUPERVISED"
	messagesDescriptor = 3
	reportedMark       = "reported\n"
	// smallLimit leaves a margin that a few allocations can fill.
	smallLimit = 2 << 30
)

var ranOut = regexp.MustCompile(`out of memory|cannot allocate|pthread_create failed|failed to create new OS thread`)

// supervisor returns the copy's way to its supervisor, or nil in a program that is no such copy.
var supervisor = sync.OnceValue(func() *os.File {
	if os.Getenv(supervisedVariable) == "" {
		return nil
	}
	_ = os.Unsetenv(supervisedVariable) // the name is valid
	syscall.CloseOnExec(messagesDescriptor)
	toSupervisor := os.Stderr
	os.Stderr = os.NewFile(messagesDescriptor, "standard error")
	return toSupervisor
})

// Reported tells the supervisor, if there is one, that the report has been written.
func Reported() {
	if supervisor() != nil {
		_, _ = supervisor().WriteString(reportedMark) // without it, a message may come twice
	}
}

// Supervise runs the program again, with the same arguments, if the system allows it little memory.
// It returns nil if the caller is to do the work itself.
func Supervise(ctx context.Context) *Ending {
	all := limits(0)
	isTight := func(l limit) bool { return l.private || l.bytes < smallLimit }
	if supervisor() != nil || !slices.ContainsFunc(all, isTight) {
		return nil
	}
	var lastWords bytes.Buffer
	copied := exec.CommandContext(ctx, "/proc/self/exe")
	copied.Args = os.Args
	copied.Env = append(os.Environ(), supervisedVariable+"=1")
	copied.Stdout = os.Stdout
	copied.Stderr = &lastWords
	copied.ExtraFiles = []*os.File{os.Stderr}
	copied.Cancel = func() error { return copied.Process.Signal(syscall.SIGTERM) }
	process.DieWithParent(copied)
	if copied.Start() != nil {
		return nil
	}
	_ = copied.Wait() // its state says more
	least, _ := tightest(all, 0)
	return ending(copied.ProcessState, lastWords.Bytes(), least)
}

func ending(state *os.ProcessState, lastWords []byte, least limit) *Ending {
	lastWords, reported := bytes.CutPrefix(lastWords, []byte(reportedMark))
	end := &Ending{Status: state.ExitCode(), Reported: reported}
	status, _ := state.Sys().(syscall.WaitStatus)
	switch {
	case ranOut.Match(lastWords), status.Signal() == syscall.SIGKILL:
		end.Cause = least
	case !state.Exited():
		end.Cause = errors.New("ended by " + state.String())
	default:
		_, _ = os.Stderr.Write(lastWords) // there is nowhere else to say it
	}
	return end
}
