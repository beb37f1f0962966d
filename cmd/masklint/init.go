package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"masklint/incremental"
	"masklint/internal/present/terminal"
	"masklint/internal/project/config"
	"masklint/internal/project/propose"
	"masklint/internal/source"
	"masklint/internal/tools/toolchain"
)

type initCommand struct {
	tools     *toolchain.Toolchain
	modules   []string
	printOnly bool
}

func newInitCommand(tools *toolchain.Toolchain) *cobra.Command {
	c := &initCommand{tools: tools}
	command := &cobra.Command{
		Use:   "init [FOLDER]",
		Short: "Propose a masklint.toml, with guessed labels",
		Args:  cobra.MaximumNArgs(1),
		RunE:  c.run,
	}
	f := command.Flags()
	f.StringArrayVar(&c.modules, "top", nil, "propose this module, whether or not it looks masked; repeatable")
	f.BoolVar(&c.printOnly, "print", false, "write to standard output, and to no file")
	return command
}

func (c *initCommand) run(command *cobra.Command, args []string) error {
	dir, err := workingDir()
	if err != nil {
		return err
	}
	if len(args) > 0 {
		dir = source.Canonical(source.Resolve(dir, args[0]))
	}
	path := filepath.Join(dir, config.FileName)
	_, err = os.Lstat(path)
	if err == nil && !c.printOnly {
		return fmt.Errorf("%s exists, and is not overwritten; --print shows a proposal", path)
	}
	workspace := incremental.New(c.tools, diskCache())
	defer workspace.Close()
	proposer := workspace.Proposer(incremental.NewSnapshot(nil, nil))
	proposer.Progress = func(module string) { showActivity("reading " + module) }
	text, guesses, err := proposer.Project(command.Context(), dir, c.modules)
	showActivity("")
	if err != nil {
		return err
	}
	if c.printOnly {
		return show(text)
	}
	// TOML allows no control character in a comment, and in a string reads \u202e as what it escapes.
	err = create(path, terminal.Text(text))
	if err != nil {
		return err
	}
	sayWhatIsLeft(path, guesses)
	return nil
}

func sayWhatIsLeft(path string, guesses []*propose.Guess) {
	targets := len(guesses)
	for _, guess := range guesses {
		if guess.Problem != nil {
			targets--
			say("%s: left out; the file says why", guess.Top)
		}
		for _, question := range guess.Questions {
			say("%s: %s", guess.Top, question)
		}
	}
	say("masklint: wrote %s with guessed targets: %d. Review their labels, then run masklint check.", path, targets)
}

// create writes a file that does not exist, whole or not at all.
func create(path, text string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, fileMode)
	if err != nil {
		return err
	}
	_, writeErr := file.WriteString(text)
	closeErr := file.Close()
	if writeErr == nil && closeErr == nil {
		return nil
	}
	return errors.Join(writeErr, closeErr, os.Remove(path))
}
