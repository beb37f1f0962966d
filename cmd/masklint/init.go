package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"masklint/incremental"
	"masklint/internal/config"
	"masklint/internal/source"
	"masklint/internal/toolchain"
)

func newInitCommand(tools *toolchain.Toolchain) *cobra.Command {
	var modules []string
	var print bool
	command := &cobra.Command{Use: "init [FOLDER]", Short: "Propose a masklint.toml, with guessed labels", Args: cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			dir, err := workingDir()
			if err != nil {
				return err
			}
			dir = source.Canonical(source.Resolve(dir, append(args, ".")[0]))
			path := filepath.Join(dir, config.FileName)
			if _, err := os.Lstat(path); err == nil && !print {
				return fmt.Errorf("%s exists, and is not overwritten; --print shows a proposal", path)
			}
			workspace := incremental.New(tools, diskCache())
			defer workspace.Close()
			proposer := workspace.Proposer(incremental.NewSnapshot(nil, nil))
			proposer.Progress = func(module string) { showActivity("reading " + module) }
			text, guesses, err := proposer.Project(command.Context(), dir, modules)
			if showActivity(""); err != nil {
				return err
			}
			if print {
				_, err = fmt.Print(text)
				return err
			}
			if err := create(path, text); err != nil {
				return err
			}
			targets := len(guesses)
			for _, g := range guesses {
				if g.Problem != nil {
					targets--
					fmt.Fprintf(os.Stderr, "%s: left out; the file says why\n", g.Top)
				}
				for _, question := range g.Questions {
					fmt.Fprintf(os.Stderr, "%s: %s\n", g.Top, question)
				}
			}
			fmt.Fprintf(os.Stderr, "masklint: wrote %s with guessed targets: %d. Review their labels, then run masklint check.\n", path, targets)
			return nil
		}}
	command.Flags().StringArrayVar(&modules, "top", nil, "propose this module, whether or not it looks masked; repeatable")
	command.Flags().BoolVar(&print, "print", false, "write to standard output, and to no file")
	return command
}

// create writes a file that does not exist, whole or not at all.
func create(path, text string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
