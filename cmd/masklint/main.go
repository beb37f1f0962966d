// Command masklint finds side-channel leaks in masked hardware.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"masklint/engine/selfcheck"
	"masklint/engine/smt"
	"masklint/internal/solver"
	"masklint/internal/toolchain"
)

// exitStatus ends a command that has already said why.
type exitStatus int

const (
	foundProblems exitStatus = 1
	couldNotCheck exitStatus = 2
)

func (s exitStatus) Error() string { return fmt.Sprint("exit status ", int(s)) }

func main() { os.Exit(run()) }

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	tools := toolchain.FromEnvironment()
	tools.Progress = func(message string) { fmt.Fprintln(os.Stderr, "masklint:", message) }

	root := &cobra.Command{Use: "masklint", Short: "Find side-channel leaks in masked hardware", SilenceUsage: true, SilenceErrors: true}
	root.AddCommand(
		newCheckCommand(tools),
		newWatchCommand(tools),
		newLSPCommand(tools),
		newInitCommand(tools),
		newExplainCommand(tools),
		lister("setup", "Install the toolchain ahead of time", func(ctx context.Context) ([]string, error) {
			err := tools.Setup(ctx)
			return tools.Describe(), err
		}),
		lister("doctor", "Say which tools are in use", func(context.Context) ([]string, error) { return tools.Describe(), nil }),
		lister("selfcheck", "Run the known-answer checks and the proof obligations", func(ctx context.Context) ([]string, error) { return selfCheck(ctx, tools) }),
		lister("version", "Print the version", func(context.Context) ([]string, error) { return []string{"masklint " + version()}, nil }),
	)
	err := root.ExecuteContext(ctx)
	if status, ok := errors.AsType[exitStatus](err); ok || err == nil {
		return int(status)
	}
	fmt.Fprintln(os.Stderr, "masklint: error:", err)
	return int(couldNotCheck)
}

// lister returns a command without arguments that prints some lines.
func lister(name, purpose string, lines func(context.Context) ([]string, error)) *cobra.Command {
	return &cobra.Command{Use: name, Short: purpose, Args: cobra.NoArgs, RunE: func(command *cobra.Command, _ []string) error {
		found, err := lines(command.Context())
		_, printErr := fmt.Println(strings.Join(found, "\n"))
		return errors.Join(err, printErr)
	}}
}

func selfCheck(ctx context.Context, tools *toolchain.Toolchain) (lines []string, err error) {
	solvers := solver.New(tools)
	defer solvers.Close()
	answers, answersErr := selfcheck.KnownAnswers(ctx)
	obligations, obligationsErr := selfcheck.Obligations(ctx, smt.Satisfier(solvers.Z3))
	for _, name := range append(answers, obligations...) {
		lines = append(lines, "ok  "+name)
	}
	return lines, errors.Join(answersErr, obligationsErr)
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
