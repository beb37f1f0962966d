package main

import (
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"masklint/engine/selfcheck"
	"masklint/engine/smt"
	"masklint/internal/present/terminal"
	"masklint/internal/tools/solver"
	"masklint/internal/tools/toolchain"
)

// newToolCommands returns the commands that are about masklint and its tools, not about a design.
func newToolCommands(tools *toolchain.Toolchain) []*cobra.Command {
	setup := func(ctx context.Context) ([]string, error) {
		err := tools.Setup(ctx)
		return tools.Describe(), err
	}
	doctor := func(context.Context) ([]string, error) { return tools.Describe(), nil }
	check := func(ctx context.Context) ([]string, error) { return selfCheck(ctx, tools) }
	identify := func(context.Context) ([]string, error) { return []string{"masklint " + version()}, nil }
	return []*cobra.Command{
		lister("setup", "Install the toolchain ahead of time", setup),
		lister("doctor", "Say which tools are in use", doctor),
		lister("selfcheck", "Run the known-answer checks and the proof obligations", check),
		lister("version", "Print the version", identify),
	}
}

// lister returns a command without arguments that prints some lines.
func lister(name, purpose string, list func(context.Context) ([]string, error)) *cobra.Command {
	run := func(command *cobra.Command, _ []string) error {
		lines, err := list(command.Context())
		for i, line := range lines {
			lines[i] = terminal.Line(line)
		}
		showErr := show(strings.Join(lines, "\n") + "\n")
		return errors.Join(err, showErr)
	}
	return abandoning(&cobra.Command{Use: name, Short: purpose, Args: cobra.NoArgs, RunE: run}, &memoryFlag{})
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
