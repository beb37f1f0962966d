package toolchain

import (
	"context"
	"os/exec"
	"strings"
	"time"
)

// answerLimit is how long a program may take to print its version or its help.
const answerLimit = 10 * time.Second

// nativeYosys returns the Yosys on PATH, if it has all that the front end needs. It looks only once.
func (t *Toolchain) nativeYosys() (Tool, bool) {
	t.yosysSearch.Do(func() {
		tool, found := t.native("yosys", "-V")
		if found && strings.Contains(ask(tool.Program, "-Q", "-p", "help read_slang"), "--blackboxed-module") {
			t.yosysOnPath = tool
		}
	})
	return t.yosysOnPath, t.yosysOnPath.Program != ""
}

func (t *Toolchain) native(name, versionFlag string) (Tool, bool) {
	if t.Pinned {
		return Tool{}, false
	}
	return onPath(name, versionFlag)
}

func onPath(name, versionFlag string) (Tool, bool) {
	program, err := exec.LookPath(name)
	if err != nil {
		return Tool{}, false
	}
	version, _, _ := strings.Cut(ask(program, versionFlag), "\n")
	return Tool{Program: program, Version: strings.TrimSpace(strings.TrimPrefix(version, "This is "))}, version != ""
}

// ask returns what a program prints, or "" if it fails or hangs.
func ask(program string, args ...string) string {
	ctx, cancel := context.WithTimeout(context.Background(), answerLimit)
	defer cancel()
	command := exec.CommandContext(ctx, program, args...)
	command.WaitDelay = time.Second
	output, err := command.Output()
	if err != nil {
		return ""
	}
	return string(output)
}
