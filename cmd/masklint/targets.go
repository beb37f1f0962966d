package main

import (
	"errors"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"masklint/engine/masking"
	"masklint/incremental"
	"masklint/internal/present/terminal"
	"masklint/internal/project/config"
	"masklint/internal/source"
)

// targetFlags choose the targets, and the question about them.
type targetFlags struct {
	config.Options
	config  string
	targets []string
	samples samplesFlag
	memory  memoryFlag
}

// samplesFlag holds the number of runs as a masking.Question does.
type samplesFlag int

func (s *samplesFlag) Type() string { return "int" }

func (s *samplesFlag) String() string { return strconv.Itoa(max(int(*s), 0)) }

func (s *samplesFlag) Set(text string) error {
	given, err := strconv.Atoi(strings.ReplaceAll(text, "_", ""))
	if err != nil {
		return errors.New("samples is a whole number, such as 1_000_000")
	}
	samples, err := config.Samples(given, source.Span{})
	*s = samplesFlag(samples)
	return err
}

func (t *targetFlags) register(command *cobra.Command) {
	f := command.Flags()
	f.StringVar(&t.config, "config", "", "the configuration (default: the nearest masklint.toml upward)")
	f.StringArrayVar(&t.targets, "target", nil, "take only this target; repeatable")
	f.StringVar(&t.Model, "model", "", "stable, glitch (the default), transition or glitch+transition")
	f.IntVar(&t.Order, "order", 0, "the number of probes (default 1)")
	f.StringVar(&t.Notion, "notion", "", "probing (the default), ni, sni or pini")
	f.StringVar(&t.Profile, "profile", "", "precise (the default) or paper")
	f.IntVar(&t.Effort, "effort", 0, "multiply the budgets of the proofs for what stays undecided (default 1)")
	f.Var(&t.samples, "samples", "runs for the test of what stays undecided; 0 for none (default: a small test)")
	t.memory.register(command)
	complete(command, "effort", nil)
	complete(command, "samples", nil)
	complete(command, "model", masking.ModelNames)
	complete(command, "notion", masking.NotionNames)
	complete(command, "profile", config.ProfileNames)
	// Registering fails only for a flag that does not exist.
	_ = command.RegisterFlagCompletionFunc("target", t.completeTarget)
}

func complete(command *cobra.Command, flag string, values []string) {
	_ = command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
}

// completeTarget leaves out a name that is unsafe to show, which escaped would name no target.
func (t *targetFlags) completeTarget(*cobra.Command, []string, string) (names []string, _ cobra.ShellCompDirective) {
	dir, _ := workingDir()
	loaded, err := incremental.Request{Dir: dir, Config: t.config}.Load(incremental.NewSnapshot(nil, nil))
	if err != nil {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	for _, target := range loaded.Targets {
		if terminal.Line(target.Name) == target.Name {
			names = append(names, target.Name)
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

func workingDir() (string, error) {
	dir, err := os.Getwd()
	if err != nil {
		return "", err
	}
	return source.Canonical(dir), nil
}

func (t *targetFlags) request() (incremental.Request, error) {
	dir, err := workingDir()
	return incremental.Request{
		Dir:     dir,
		Config:  t.config,
		Targets: t.targets,
		Options: t.Options,
		Samples: int(t.samples),
	}, err
}
