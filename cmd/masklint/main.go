// Command masklint finds side-channel leaks in masked hardware.
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"masklint/incremental"
	"masklint/internal/present/terminal"
	"masklint/internal/tools/toolchain"
)

// exitStatus ends a command that has already said why.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprint("exit status ", int(s)) }

func main() { os.Exit(run()) }

func run() int {
	ctx := untilInterrupt()
	tools := toolchain.FromEnvironment()
	tools.Progress = func(message string) { say("masklint: %s", message) }
	root := newRootCommand(tools)
	command, err := root.ExecuteContextC(ctx)
	if status, ok := errors.AsType[exitStatus](err); ok || err == nil {
		return int(status)
	}
	message := errorLines(err)
	if command == root {
		// Cobra quotes an unknown command, and suggests others on lines of their own.
		message = terminal.Text(err.Error())
	}
	fmt.Fprintln(os.Stderr, "masklint: error:", message)
	return int(incremental.CouldNotCheck)
}

func newRootCommand(tools *toolchain.Toolchain) *cobra.Command {
	root := &cobra.Command{
		Use:           "masklint",
		Short:         "Find side-channel leaks in masked hardware",
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return errors.New(terminal.Line(err.Error())) })
	root.AddCommand(
		newCheckCommand(tools),
		newWatchCommand(tools),
		newMergeCommand(),
		newLSPCommand(tools),
		abandoning(newInitCommand(tools), &memoryFlag{}),
		newExplainCommand(tools),
	)
	root.AddCommand(newToolCommands(tools)...)
	return root
}
