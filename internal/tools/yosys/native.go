package yosys

import (
	"context"
	"errors"
	"os"
	"os/exec"

	"masklint/internal/tools/process"
)

// runNative runs a script in a Yosys from PATH.
func runNative(ctx context.Context, program string, dir *folder) (ok bool, err error) {
	log, err := os.Create(dir.path(logName))
	if err != nil {
		return false, err
	}
	defer log.Close()
	command := exec.CommandContext(ctx, program, "-q", "-s", scriptName)
	command.Dir = dir.name
	command.Stdout = log
	command.Stderr = log
	process.DieWithParent(command)
	err = command.Run()
	if exit, isExit := errors.AsType[*exec.ExitError](err); err != nil && (!isExit || !exit.Exited()) {
		return false, err
	}
	// Yosys ignores a write that fails. The disk is then full, and takes no further file either.
	return err == nil, dir.write("room", "left")
}
