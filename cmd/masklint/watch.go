package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"masklint/incremental"
	"masklint/internal/tools/toolchain"
)

type watchCommand struct {
	checkFlags
	tools *toolchain.Toolchain
}

func newWatchCommand(tools *toolchain.Toolchain) *cobra.Command {
	c := &watchCommand{tools: tools}
	command := &cobra.Command{Use: "watch [PATH...]", Short: "Check again on each change on disk", RunE: c.run}
	c.register(command)
	return command
}

func (c *watchCommand) run(command *cobra.Command, paths []string) error {
	request, err := c.request(command, paths)
	if err != nil {
		return err
	}
	workspace := c.workspace(c.tools)
	defer workspace.Close()
	watcher := incremental.NewWatcher(func(err error) {
		say("masklint: warning: polling the disk, which cannot be watched: %v", err)
	})
	defer watcher.Close()
	for command.Context().Err() == nil {
		current := untilChange(command.Context(), watcher)
		files := incremental.NewSnapshot(nil, watcher)
		err := c.report(current, workspace, files, request)
		if status, ok := errors.AsType[exitStatus](err); ok && command.Context().Err() == nil {
			// A lack of memory can end a report before it has read the configuration, and only what was
			// read is watched. The report has said what is wrong.
			_, _ = request.Load(files)
			say("masklint: %v; watching for changes", status)
		} else if current.Err() == nil {
			return err
		}
		<-current.Done()
	}
	return nil
}

// untilChange returns a context that ends with the next change.
func untilChange(ctx context.Context, watcher *incremental.Watcher) context.Context {
	current, cancel := context.WithCancel(ctx)
	go func() {
		defer cancel()
		_ = watcher.Wait(current) // it fails only if the command was interrupted
	}()
	return current
}
