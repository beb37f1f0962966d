package main

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"masklint/docs"
	"masklint/incremental"
	"masklint/internal/present/finding"
	"masklint/internal/present/replay"
	"masklint/internal/present/report"
	"masklint/internal/present/trace"
	"masklint/internal/source"
	"masklint/internal/tools/toolchain"
)

// fileMode is that of the files which the commands write, before the user's umask.
const fileMode = 0o644

type explainCommand struct {
	targetFlags
	tools          *toolchain.Toolchain
	vcd, testbench string
}

func newExplainCommand(tools *toolchain.Toolchain) *cobra.Command {
	e := &explainCommand{tools: tools}
	command := &cobra.Command{
		Use:       "explain RULE|SIGNAL|FILE:LINE",
		Short:     "Explain a rule, or trace the shares to a signal or finding",
		Args:      cobra.ExactArgs(1),
		ValidArgs: finding.Rules,
		RunE:      e.run,
	}
	e.register(command)
	command.Flags().StringVar(&e.vcd, "vcd", "", "write the witness to this file as waveforms")
	command.Flags().StringVar(&e.testbench, "testbench", "", "write the witness to this file as a testbench")
	return abandoning(command, &e.memory)
}

func (e *explainCommand) run(command *cobra.Command, args []string) error {
	name := args[0]
	// A signal may be named like a rule; any flag says that the signal is meant.
	if section := docs.Rule(name); section != "" && command.Flags().NFlag() == 0 {
		return show(section + "\n")
	}
	request, err := e.request()
	if err != nil {
		return err
	}
	workspace := incremental.New(e.tools, diskCache())
	defer workspace.Close()
	subject, err := workspace.Find(command.Context(), incremental.NewSnapshot(nil, nil), request, name)
	if err != nil {
		return err
	}
	return e.explain(request.Dir, name, subject)
}

func (e *explainCommand) explain(dir, name string, subject *incremental.Subject) error {
	found := &trace.Trace{}
	if len(subject.Wires) > 0 {
		found = trace.Follow(subject.Result, subject.Wires)
	}
	err := show(report.Text{Dir: dir}.Trace(subject.Result, name, subject.Wires, found))
	if err != nil || e.vcd == "" && e.testbench == "" {
		return err
	}
	if found.Finding == nil || found.Finding.Witness == nil {
		return fmt.Errorf("%s has no witness to write", name)
	}
	design, witness := subject.Design, replay.New(subject.Result, found.Finding)
	vcdErr := writeBeside(design, dir, e.vcd, witness.VCD())
	testbenchErr := writeBeside(design, dir, e.testbench, witness.Testbench(design.Parameters()))
	return errors.Join(vcdErr, testbenchErr)
}

// writeBeside writes a file that is no part of a design. Without a name it writes nothing.
func writeBeside(design *incremental.Design, dir, name, text string) error {
	if name == "" {
		return nil
	}
	if slices.Contains(design.Files, source.Canonical(source.Resolve(dir, name))) {
		return fmt.Errorf("%s is part of the design, and is not overwritten", name)
	}
	return os.WriteFile(name, []byte(text), fileMode)
}
