package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"masklint/engine/masking"
	"masklint/internal/config"
	"masklint/internal/source"
)

// targetFlags choose the targets, and the question about them.
type targetFlags struct {
	config.Options
	config  string
	targets []string
}

func (t *targetFlags) register(command *cobra.Command) {
	f := command.Flags()
	f.StringVar(&t.config, "config", "", "the configuration (default: the nearest masklint.toml upward)")
	f.StringArrayVar(&t.targets, "target", nil, "take only this target; repeatable")
	f.StringVar(&t.Model, "model", "", "stable, glitch (the default), transition or glitch+transition")
	f.IntVar(&t.Order, "order", 0, "the number of probes (default 1)")
	f.StringVar(&t.Notion, "notion", "", "probing (the default), ni, sni or pini")
	f.StringVar(&t.Profile, "profile", "", "precise (the default) or paper")
	complete(command, "model", masking.ModelNames)
	complete(command, "notion", masking.NotionNames)
	complete(command, "profile", config.ProfileNames)
	// Registering fails only for a flag that does not exist.
	_ = command.RegisterFlagCompletionFunc("target", func(*cobra.Command, []string, string) (names []string, _ cobra.ShellCompDirective) {
		dir, _ := workingDir()
		if loaded, err := (&targetFlags{config: t.config}).load(source.Disk{}, dir); err == nil {
			for _, target := range loaded.Targets {
				names = append(names, target.Name)
			}
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	})
}

func complete(command *cobra.Command, flag string, values []string) {
	_ = command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
}

func workingDir() (string, error) {
	dir, err := os.Getwd()
	return source.Canonical(dir), err
}

func (t *targetFlags) selects(target *config.Target) bool {
	return t.targets == nil || slices.Contains(t.targets, target.Name)
}

func (t *targetFlags) load(files source.FS, dir string) (loaded *config.Config, err error) {
	path := source.Resolve(dir, t.config)
	if t.config == "" {
		if path, err = config.Find(files, dir); err != nil {
			return nil, fmt.Errorf("%w; masklint init proposes one", err)
		}
	}
	if loaded, err = config.Load(files, path); err != nil {
		return nil, err
	}
	for _, name := range t.targets {
		if !slices.ContainsFunc(loaded.Targets, func(t *config.Target) bool { return t.Name == name }) {
			return nil, fmt.Errorf("%s has no target %q", path, name)
		}
	}
	return loaded, nil
}
