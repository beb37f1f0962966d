package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"masklint/incremental"
	"masklint/internal/cache"
	"masklint/internal/gitindex"
	"masklint/internal/report"
	"masklint/internal/source"
	"masklint/internal/toolchain"
)

type checkFlags struct {
	targetFlags
	format, shard                          string
	structural, crossCheck, wires, noCache bool
}

var formats = []string{"text", "json", "sarif", "html"}

func diskCache() *cache.Cache { return cache.Open(filepath.Join(toolchain.CacheDir(), "results")) }

// checkingCommand returns a command with the flags of check.
func checkingCommand(use, purpose string, tools *toolchain.Toolchain, run func(context.Context, checker) error) *cobra.Command {
	var flags checkFlags
	command := &cobra.Command{Use: use, Short: purpose, RunE: func(command *cobra.Command, paths []string) error {
		if !slices.Contains(formats, flags.format) {
			return fmt.Errorf("--format is text, json, sarif or html, not %q", flags.format)
		}
		if command.Flags().Changed("order") && flags.Order < 1 {
			return errors.New("--order is at least 1")
		}
		dir, err := workingDir()
		if err != nil {
			return err
		}
		var disk *cache.Cache
		// A cross-check that is answered from a cache checks nothing.
		if !flags.noCache && !flags.crossCheck {
			disk = diskCache()
		}
		c := checker{checkFlags: flags, workspace: incremental.New(tools, disk), runs: cache.NewStore[finishedRun](disk, 1), text: report.Text{Dir: dir}}
		defer c.workspace.Close()
		if _, err := fmt.Sscanf(flags.shard+"\n", "%d/%d\n", &c.shardIndex, &c.shards); err != nil || c.shardIndex < 1 || c.shardIndex > c.shards {
			return errors.New("--shard is I/N, with I from 1 to N")
		}
		for _, path := range paths {
			c.paths = append(c.paths, source.Canonical(source.Resolve(dir, path)))
			if _, err := os.Stat(path); err != nil {
				return err
			}
		}
		return run(command.Context(), c)
	}}
	f := command.Flags()
	flags.register(command)
	f.BoolVar(&flags.structural, "structural", false, "compute labels only")
	f.BoolVar(&flags.crossCheck, "cross-check", false, "put every SADC query to both Z3 and cvc5")
	f.StringVar(&flags.format, "format", "text", "text, json, sarif or html")
	complete(command, "format", formats)
	f.StringVar(&flags.shard, "shard", "1/1", "check only every Nth target, from the Ith")
	f.BoolVar(&flags.wires, "wires", false, "list every wire's verdict in the JSON report")
	f.BoolVar(&flags.noCache, "no-cache", false, "neither read nor write the cache on disk")
	return command
}

func newCheckCommand(tools *toolchain.Toolchain) *cobra.Command {
	var staged bool
	command := checkingCommand("check [PATH...]", "Check every target, or only those that read one of the paths", tools, func(ctx context.Context, c checker) error {
		files := incremental.NewSnapshot(nil, nil)
		if staged {
			index, err := gitindex.Open(ctx)
			if err != nil {
				return err
			}
			if files.Base = index; c.paths == nil {
				c.paths = index.Changed
			}
			// Which targets are checked then depends on more than the files, so no earlier report stands.
			if index.Head != nil {
				c.before, c.runs = incremental.NewSnapshot(nil, nil), cache.NewStore[finishedRun](nil, 1)
				c.before.Base = index.Head
			}
		}
		return c.run(ctx, files)
	})
	command.Flags().BoolVar(&staged, "staged", false, "judge what is staged in git, for the targets that the change reaches")
	return command
}

func newWatchCommand(tools *toolchain.Toolchain) *cobra.Command {
	return checkingCommand("watch [PATH...]", "Check again on each change on disk", tools, func(ctx context.Context, c checker) error {
		watcher := incremental.NewWatcher(func(err error) {
			fmt.Fprintln(os.Stderr, "masklint: warning: polling the disk, which cannot be watched:", err)
		})
		defer watcher.Close()
		for ctx.Err() == nil {
			current, changed := context.WithCancel(ctx)
			go func() {
				_ = watcher.Wait(current) // it fails only if the command was interrupted
				changed()
			}()
			var status exitStatus
			if err := c.run(current, incremental.NewSnapshot(nil, watcher)); errors.As(err, &status) {
				fmt.Fprintf(os.Stderr, "masklint: %v; watching for changes\n", status)
			} else if current.Err() == nil {
				return err
			}
			<-current.Done()
		}
		return nil
	})
}
