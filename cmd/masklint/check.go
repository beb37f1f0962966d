package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"masklint/engine/verdict"
	"masklint/incremental"
	"masklint/internal/config"
	"masklint/internal/finding"
	"masklint/internal/report"
	"masklint/internal/source"
	"masklint/internal/toolchain"
)

type checkFlags struct {
	config.Options
	config, format                string
	targets                       []string
	structural, crossCheck, wires bool
}

func newCheckCommand(tools *toolchain.Toolchain) *cobra.Command {
	var flags checkFlags
	command := &cobra.Command{Use: "check [PATH...]", Short: "Check every target, or only those that read one of the paths",
		RunE: func(command *cobra.Command, paths []string) error {
			if flags.format != "text" && flags.format != "json" {
				return fmt.Errorf("--format is text or json, not %q", flags.format)
			}
			if command.Flags().Changed("order") && flags.Order < 1 {
				return errors.New("--order is at least 1")
			}
			dir, err := os.Getwd()
			if err != nil {
				return err
			}
			c := &checker{checkFlags: flags, workspace: incremental.New(tools), files: incremental.NewSnapshot(nil), text: report.Text{Dir: source.Canonical(dir)}}
			defer c.workspace.Close()
			return c.run(command.Context(), paths)
		}}
	f := command.Flags()
	f.StringVar(&flags.config, "config", "", "the configuration (default: the nearest masklint.toml upward)")
	f.StringArrayVar(&flags.targets, "target", nil, "check only this target; repeatable")
	f.StringVar(&flags.Model, "model", "", "stable, glitch (the default), transition or glitch+transition")
	f.IntVar(&flags.Order, "order", 0, "the number of probes (default 1)")
	f.StringVar(&flags.Notion, "notion", "", "the property to check (default probing)")
	f.StringVar(&flags.Profile, "profile", "", "precise (the default) or paper")
	f.BoolVar(&flags.structural, "structural", false, "compute labels only")
	f.BoolVar(&flags.crossCheck, "cross-check", false, "put every SADC query to both Z3 and cvc5")
	f.StringVar(&flags.format, "format", "text", "text or json")
	f.BoolVar(&flags.wires, "wires", false, "list every wire's verdict in the JSON report")
	f.Bool("no-cache", false, "use no result of an earlier run")
	return command
}

type checker struct {
	checkFlags
	workspace *incremental.Workspace
	files     source.FS
	text      report.Text
	json      *report.Report
	status    exitStatus
	said      []string
}

func (c *checker) run(ctx context.Context, paths []string) error {
	c.json = report.New(c.text.Dir)
	if err := c.checkAll(ctx, paths); err != nil {
		c.fail(err, source.Span{})
	}
	if c.format == "json" {
		if err := c.json.Write(os.Stdout); err != nil {
			return err
		}
	}
	return c.status
}

func (c *checker) checkAll(ctx context.Context, paths []string) (err error) {
	path := source.Canonical(source.Resolve(c.text.Dir, c.config))
	if c.config == "" {
		if path, err = config.Find(c.files, c.text.Dir); err != nil {
			return err
		}
	}
	loaded, err := config.Load(c.files, path)
	if err != nil {
		return err
	}
	c.json = report.New(loaded.Dir())
	for _, name := range c.targets {
		if !slices.ContainsFunc(loaded.Targets, func(t *config.Target) bool { return t.Name == name }) {
			return fmt.Errorf("%s has no target %q", path, name)
		}
	}
	for i := range paths {
		paths[i] = source.Canonical(source.Resolve(c.text.Dir, paths[i]))
		if _, err := os.Stat(paths[i]); err != nil {
			return err
		}
	}
	checked := 0
	for _, target := range loaded.Targets {
		if c.targets != nil && !slices.Contains(c.targets, target.Name) {
			continue
		}
		design, err := c.workspace.Read(ctx, c.files, loaded, target)
		if err == nil && len(paths) > 0 && !slices.ContainsFunc(design.Files, func(read string) bool { return within(read, paths) }) {
			continue
		}
		if checked++; err == nil {
			err = c.check(ctx, design)
		}
		if ctx.Err() != nil {
			return errors.New("interrupted")
		}
		c.fail(err, target.At("top"))
	}
	if checked == 0 {
		fmt.Fprint(os.Stderr, c.text.Remark(source.Span{}, finding.Note, "no target reads these paths, so nothing was checked"))
	}
	return nil
}

func within(file string, paths []string) bool {
	return slices.ContainsFunc(paths, func(path string) bool {
		return file == path || strings.HasPrefix(file, path+string(os.PathSeparator))
	})
}

func (c *checker) check(ctx context.Context, design *incremental.Design) error {
	question, err := design.Target.Question(c.Options)
	if err != nil {
		return err
	}
	question.Structural, question.CrossCheck = c.structural, c.crossCheck
	result, err := c.workspace.Check(ctx, design, question, nil)
	if err != nil {
		return err
	}
	if result.Verdict != verdict.Secure {
		c.status = max(c.status, foundProblems)
	}
	if c.format == "json" {
		c.json.Add(result, c.wires)
		return nil
	}
	_, err = fmt.Print(c.text.Target(result))
	return err
}

// fail reports each error once, however many targets it stops.
func (c *checker) fail(err error, at source.Span) {
	for _, one := range source.Errors(err, at) {
		if text := c.text.Remark(one.Span, finding.Error, one.Message); !slices.Contains(c.said, text) {
			c.status, c.said = couldNotCheck, append(c.said, text)
			c.json.AddError(one)
			fmt.Fprint(os.Stderr, text)
		}
	}
}
