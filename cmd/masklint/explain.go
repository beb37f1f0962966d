package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"masklint/docs"
	"masklint/engine/netlist"
	"masklint/incremental"
	"masklint/internal/finding"
	"masklint/internal/replay"
	"masklint/internal/report"
	"masklint/internal/source"
	"masklint/internal/toolchain"
	"masklint/internal/trace"
)

type explainer struct {
	targetFlags
	vcd, testbench string
	text           report.Text
}

func newExplainCommand(tools *toolchain.Toolchain) *cobra.Command {
	var e explainer
	command := &cobra.Command{Use: "explain RULE|SIGNAL|FILE:LINE", Short: "Explain a rule, or trace the shares to a signal or finding",
		Args: cobra.ExactArgs(1), ValidArgs: finding.Rules, RunE: func(command *cobra.Command, args []string) (err error) {
			// A signal may be named like a rule; any flag says that the signal is meant.
			if section := docs.Rule(args[0]); section != "" && command.Flags().NFlag() == 0 {
				_, err := fmt.Println(section)
				return err
			}
			if e.text.Dir, err = workingDir(); err != nil {
				return err
			}
			workspace := incremental.New(tools, diskCache())
			defer workspace.Close()
			return e.run(command.Context(), workspace, args[0])
		}}
	e.register(command)
	command.Flags().StringVar(&e.vcd, "vcd", "", "write the witness to this file as waveforms")
	command.Flags().StringVar(&e.testbench, "testbench", "", "write the witness to this file as a testbench")
	return command
}

var fileAndLine = regexp.MustCompile(`^(.+?):(\d+)(?::\d+)?:?$`)

// run explains the subject in the first target that has it.
func (e *explainer) run(ctx context.Context, workspace *incremental.Workspace, subject string) error {
	files := incremental.NewSnapshot(nil, nil)
	loaded, err := e.load(files, e.text.Dir)
	if err != nil {
		return err
	}
	var unread []error
	for _, target := range loaded.Targets {
		if !e.selects(target) {
			continue
		}
		design, err := workspace.Read(ctx, files, loaded, target)
		if err != nil {
			unread = append(unread, err)
			continue
		}
		wires, named := design.Map.Lookup(subject)
		place := fileAndLine.FindStringSubmatch(subject)
		if !named && (place == nil || !slices.Contains(design.Files, e.path(place[1]))) {
			continue
		}
		question, err := target.Question(e.Options)
		if err != nil {
			return err
		}
		result, err := workspace.Check(ctx, design, question, nil)
		if err != nil {
			return err
		}
		for _, f := range result.Findings {
			if !named && f.Span.File.Path == e.path(place[1]) && strconv.Itoa(f.Span.File.LineOf(f.Span.Start)+1) == place[2] {
				wires = append(wires, f.Origin.Wire)
			}
		}
		if named || wires != nil {
			return e.explain(design, result, subject, wires)
		}
	}
	return errors.Join(append(unread, fmt.Errorf("%s is no rule, no signal of a target, and no line with a finding", subject))...)
}

func (e *explainer) path(name string) string {
	return source.Canonical(source.Resolve(e.text.Dir, name))
}

func (e *explainer) explain(design *incremental.Design, t *finding.Target, subject string, wires []netlist.ID) error {
	found := &trace.Trace{}
	if len(wires) > 0 {
		found = trace.Follow(t, wires)
	}
	if _, err := fmt.Print(e.text.Trace(t, subject, wires, found)); err != nil || cmp.Or(e.vcd, e.testbench) == "" {
		return err
	}
	if found.Finding == nil || found.Finding.Witness == nil {
		return fmt.Errorf("%s has no witness to write", subject)
	}
	write := func(name, text string) error {
		if name == "" {
			return nil
		}
		if slices.Contains(design.Files, e.path(name)) {
			return fmt.Errorf("%s is part of the design, and is not overwritten", name)
		}
		return os.WriteFile(name, []byte(text), 0o644)
	}
	r := replay.New(t, found.Finding)
	return errors.Join(write(e.vcd, r.VCD()), write(e.testbench, r.Testbench(design.Target.Parameters())))
}
