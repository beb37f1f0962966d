package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"masklint/incremental"
	"masklint/internal/present/finding"
	"masklint/internal/present/merge"
	"masklint/internal/present/terminal"
	"masklint/internal/project/gitindex"
)

// mergeFormats lacks HTML, whose page shows the sources and the gates.
var mergeFormats = []string{textFormat, jsonFormat, sarifFormat}

type mergeCommand struct{ format string }

func newMergeCommand() *cobra.Command {
	m := &mergeCommand{}
	command := &cobra.Command{
		Use:   "merge REPORT...",
		Short: "Join the JSON reports of all shards of a run",
		Args:  cobra.MinimumNArgs(1),
		RunE:  m.run,
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return []string{"json"}, cobra.ShellCompDirectiveFilterFileExt
		},
	}
	command.Flags().StringVar(&m.format, "format", textFormat, "text, json or sarif")
	complete(command, "format", mergeFormats)
	return abandoning(command, &memoryFlag{})
}

func readShards(names []string) (shards []*merge.Shard, _ error) {
	var errs []error
	for _, name := range names {
		data, err := os.ReadFile(name)
		if err != nil {
			errs = append(errs, err)
			continue
		}
		shard, err := merge.Read(name, data)
		errs = append(errs, err)
		shards = append(shards, shard)
	}
	return shards, errors.Join(errs...)
}

func (m *mergeCommand) run(_ *cobra.Command, names []string) error {
	if !slices.Contains(mergeFormats, m.format) {
		return fmt.Errorf("--format is text, json or sarif, not %q", m.format)
	}
	shards, err := readShards(names)
	if err != nil {
		return err
	}
	dir, err := workingDir()
	if err != nil {
		return err
	}
	root := gitindex.Root(dir)
	merged, err := merge.Join(shards, filepath.Join(root, shards[0].Shard.Folder))
	if err != nil {
		return err
	}
	for _, remark := range merged.Errors {
		fmt.Fprint(os.Stderr, remark.Heading(finding.Error, ""))
	}
	if err := m.write(merged, root); err != nil {
		return err
	}
	switch {
	case merged.Errors != nil:
		return exitStatus(incremental.CouldNotCheck)
	case merged.Open():
		return exitStatus(incremental.FoundProblems)
	}
	return nil
}

func (m *mergeCommand) write(merged *merge.Merged, root string) (err error) {
	var document strings.Builder
	switch m.format {
	case textFormat:
		return show(merged.Text())
	case jsonFormat:
		err = merged.Write(&document)
	default:
		err = merged.WriteSARIF(&document, root)
	}
	if err == nil {
		_, err = os.Stdout.WriteString(terminal.JSON(document.String()))
	}
	return err
}
