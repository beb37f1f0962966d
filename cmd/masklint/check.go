package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"masklint/incremental"
	"masklint/internal/cache"
	"masklint/internal/memory"
	"masklint/internal/present/finding"
	"masklint/internal/project/gitindex"
	"masklint/internal/source"
	"masklint/internal/tools/toolchain"
)

// checkFlags are those that check and watch share.
type checkFlags struct {
	targetFlags
	format, shard                          string
	structural, crossCheck, wires, noCache bool
	stats, strict                          bool
}

func (c *checkFlags) register(command *cobra.Command) {
	c.targetFlags.register(command)
	f := command.Flags()
	f.BoolVar(&c.structural, "structural", false, "compute labels only")
	f.BoolVar(&c.crossCheck, "cross-check", false, "put every SADC query to both Z3 and cvc5")
	f.BoolVar(&c.strict, "strict", false, "exit with 1 on a doubt that is not waived: a warning that may hide a leak")
	f.StringVar(&c.format, "format", textFormat, "text, json, sarif or html")
	f.StringVar(&c.shard, "shard", "", "do the Ith of N parts of the work, as I/N; masklint merge joins the reports")
	complete(command, "shard", nil)
	f.BoolVar(&c.wires, "wires", false, "list every wire's verdict in the JSON report")
	f.BoolVar(&c.noCache, "no-cache", false, "neither read nor write the cache on disk")
	f.BoolVar(&c.stats, "stats", false, "show each method's time, budget and wires on standard error")
	complete(command, "format", formats)
}

// request checks the flags, and returns what they ask about some paths.
func (c *checkFlags) request(command *cobra.Command, paths []string) (incremental.Request, error) {
	request, err := c.targetFlags.request()
	if err != nil {
		return request, err
	}
	if !slices.Contains(formats, c.format) {
		return request, fmt.Errorf("--format is text, json, sarif or html, not %q", c.format)
	}
	if command.Flags().Changed("order") && c.Order < 1 {
		return request, errors.New("--order is at least 1")
	}
	if command.Flags().Changed("effort") && c.Effort < 1 {
		return request, errors.New("--effort is at least 1")
	}
	_, err = fmt.Sscanf(c.shard+"\n", "%d/%d\n", &request.Shard, &request.Shards)
	if command.Flags().Changed("shard") && (err != nil || request.Shard < 1 || request.Shard > request.Shards) {
		return request, errors.New("--shard is I/N, with I from 1 to N")
	}
	for _, path := range paths {
		_, err := os.Stat(path)
		if err != nil {
			return request, err
		}
	}
	request.Paths = absolute(request.Dir, paths)
	request.Structural = c.structural
	request.CrossCheck = c.crossCheck
	request.Strict = c.strict
	// A JSON report may become a baseline, which accepts only what it lists.
	request.KeepGoing = c.format == jsonFormat
	return request, nil
}

func absolute(dir string, names []string) (paths []string) {
	for _, name := range names {
		paths = append(paths, source.Resolve(dir, name))
	}
	return paths
}

func diskCache() *cache.Cache { return cache.Open(filepath.Join(toolchain.CacheDir(), "results")) }

func (c *checkFlags) workspace(tools *toolchain.Toolchain) *incremental.Workspace {
	var disk *cache.Cache
	// An answer from a cache checks and measures nothing.
	if !c.noCache && !c.crossCheck && !c.stats {
		disk = diskCache()
	}
	workspace := incremental.New(tools, disk)
	workspace.Guard = c.memory.Guard
	if c.stats {
		workspace.Measured = showWork
	}
	return workspace
}

// report returns an exitStatus, unless it was cancelled or could not write.
func (c *checkFlags) report(
	ctx context.Context, workspace *incremental.Workspace, files *incremental.Snapshot, request incremental.Request,
) error {
	shown, end := followRun()
	defer end()
	view := newPrinter(c.format, c.wires, request.Dir, workspace.Tools, shown)
	view.shard, view.shards = request.Shard, request.Shards
	status, err := workspace.Report(ctx, files, request, view, os.Stdout)
	if err != nil {
		return err
	}
	return exitStatus(status)
}

type checkCommand struct {
	checkFlags
	tools             *toolchain.Toolchain
	staged, preCommit bool
}

func newCheckCommand(tools *toolchain.Toolchain) *cobra.Command {
	c := &checkCommand{tools: tools}
	command := &cobra.Command{
		Use:   "check [PATH...]",
		Short: "Check every target, or only those that read one of the paths",
		RunE:  c.run,
	}
	c.register(command)
	f := command.Flags()
	f.BoolVar(&c.staged, "staged", false, "judge what is staged in git, for the targets that the change reaches")
	f.BoolVar(&c.preCommit, "pre-commit", false, "run as the hook of pre-commit, which passes its files as the paths")
	command.MarkFlagsMutuallyExclusive("staged", "pre-commit")
	return command
}

func (c *checkCommand) run(command *cobra.Command, args []string) error {
	paths := args
	if c.preCommit {
		paths = nil
	}
	request, err := c.request(command, paths)
	if err != nil {
		return err
	}
	if end := memory.Supervise(command.Context()); end != nil {
		return c.conclude(end, request.Dir)
	}
	files := incremental.NewSnapshot(nil, nil)
	if c.staged || c.preCommit {
		repository, err := gitindex.Open(command.Context(), request.Dir)
		if err != nil {
			return err
		}
		defer repository.Close()
		change, err := c.change(repository, absolute(request.Dir, args))
		if err != nil {
			return err
		}
		if change != nil {
			files.Base = change.After
			request = limitedTo(change, request)
		}
	}
	workspace := c.workspace(c.tools)
	defer workspace.Close()
	defer memory.Reported()
	return c.report(command.Context(), workspace, files, request)
}

// conclude ends as a supervised run did. If that died without a report, it writes one that says why.
func (c *checkCommand) conclude(end *memory.Ending, dir string) error {
	if end.Cause == nil {
		return exitStatus(end.Status)
	}
	if end.Reported {
		return exitStatus(incremental.CouldNotCheck)
	}
	view := newPrinter(c.format, c.wires, dir, c.tools, &status{})
	view.Begin(dir)
	view.Remark(source.Span{}, finding.Error, end.Cause.Error())
	view.Stopped(end.Cause.Error())
	text, err := view.End()
	if err == nil {
		_, err = os.Stdout.WriteString(text)
	}
	return cmp.Or[error](err, exitStatus(incremental.CouldNotCheck))
}

func (c *checkCommand) change(repository *gitindex.Repository, paths []string) (*gitindex.Change, error) {
	if c.preCommit {
		return repository.ForPreCommit(paths)
	}
	return repository.Staged()
}

func limitedTo(change *gitindex.Change, request incremental.Request) incremental.Request {
	if request.Paths == nil {
		request.Changed = change.Paths()
	}
	if change.Before != nil {
		request.Before = incremental.NewSnapshot(nil, nil)
		request.Before.Base = change.Before
	}
	return request
}
