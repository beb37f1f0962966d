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
	"masklint/internal/tools/yosys"
)

// newToolCommands returns the commands that are about masklint and its tools, not about a design.
func newToolCommands(tools *toolchain.Toolchain) []*cobra.Command {
	setup := func(ctx context.Context) ([]string, error) { return setUp(ctx, tools) }
	doctor := func(ctx context.Context) ([]string, error) { return diagnose(ctx, tools), nil }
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

func setUp(ctx context.Context, tools *toolchain.Toolchain) ([]string, error) {
	if err := tools.Setup(ctx); err != nil {
		return tools.Describe(), err
	}
	runner := yosys.New(tools)
	defer runner.Close()
	// Checks work without this, so a folder that is read-only does not fail the command.
	if err := runner.Prepare(ctx); err != nil {
		return append(tools.Describe(), "yosys starts slowly: "+err.Error()), ctx.Err()
	}
	return tools.Describe(), nil
}

// diagnose describes the tools, and tries the start of Yosys.
func diagnose(ctx context.Context, tools *toolchain.Toolchain) []string {
	lines := tools.Describe()
	if !tools.HasYosys() {
		return lines
	}
	runner := yosys.New(tools)
	defer runner.Close()
	prepared, err := runner.Prepared(ctx)
	switch {
	case err != nil:
		return append(lines, err.Error())
	case !prepared:
		return append(lines, "yosys starts slowly: it is not compiled for this machine (masklint setup)")
	}
	return lines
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
