//go:build unix

package toolchain

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const (
	yosysWithSlang = "echo Yosys 0.69; echo --blackboxed-module"
	oldYosys       = "echo Yosys 0.23"
	workingZ3      = "echo Z3 version 4"
)

// withPrograms returns a toolchain whose pinned packages seem installed, with only these scripts on PATH.
func withPrograms(t *testing.T, scripts map[string]string) *Toolchain {
	bin := t.TempDir()
	t.Setenv("PATH", bin)
	for name, script := range scripts {
		if err := os.WriteFile(filepath.Join(bin, name), []byte("#!/bin/sh\n"+script+"\n"), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	node, err := nodePin()
	if err != nil {
		t.Skip(err)
	}
	tools := &Toolchain{Dir: t.TempDir()}
	for _, p := range []pin{node, yosysPin, z3Pin} {
		if err := os.Mkdir(filepath.Join(tools.Dir, p.folder()), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	return tools
}

// requireChoice checks the versions of the tools that are handed out, and of those that are reported.
func requireChoice(t *testing.T, tools *Toolchain, want ...string) {
	t.Helper()
	yosys, yosysErr := tools.Yosys(t.Context())
	z3, z3Err := tools.Z3(t.Context())
	if yosysErr != nil || z3Err != nil {
		t.Fatal(yosysErr, z3Err)
	}
	if chosen := []string{yosys.Version, z3.Version}; !slices.Equal(chosen, want) {
		t.Errorf("chose %q, want %q", chosen, want)
	}
	if reported := tools.Versions(); !slices.Equal(reported, want) {
		t.Errorf("reported %q, want %q", reported, want)
	}
}

func TestProgramsOnPathComeFirst(t *testing.T) {
	tools := withPrograms(t, map[string]string{"yosys": yosysWithSlang, "z3": workingZ3})
	requireChoice(t, tools, "Yosys 0.69", "Z3 version 4")
}

func TestProgramsThatCannotServeGiveWayToThePins(t *testing.T) {
	tools := withPrograms(t, map[string]string{"yosys": oldYosys, "z3": "exit 1"})
	requireChoice(t, tools, yosysPin.spec(), z3Pin.spec())
}

func TestPinnedIgnoresPath(t *testing.T) {
	tools := withPrograms(t, map[string]string{"yosys": yosysWithSlang, "z3": workingZ3})
	tools.Pinned = true
	requireChoice(t, tools, yosysPin.spec(), z3Pin.spec())
}

func TestDescribeSaysWhatIsMissing(t *testing.T) {
	tools := withPrograms(t, map[string]string{"z3": workingZ3})
	tools.Dir = t.TempDir()
	got := strings.Join(tools.Describe(), "\n")
	for _, want := range []string{yosysPin.spec() + ", not installed", "z3: Z3 version 4, ", "cvc5: not found"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is missing from:\n%s", want, got)
		}
	}
}
