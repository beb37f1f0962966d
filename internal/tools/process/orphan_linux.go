package process

import (
	"os/exec"
	"syscall"
)

// DieWithParent has the kernel end the program if masklint is killed while the program is busy.
func DieWithParent(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}
