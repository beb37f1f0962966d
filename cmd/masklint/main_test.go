package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"masklint/internal/testing/testkit"
	"masklint/internal/tools/toolchain"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"masklint": main}) }

// environment gives a run the installed tools, and a cache of its own below dir.
func environment(t *testing.T, dir string) []string {
	pinned := &toolchain.Toolchain{Dir: toolchain.FromEnvironment().Dir, Pinned: true}
	testkit.Must(t, pinned.Setup(t.Context()))
	return []string{
		"MASKLINT_TOOLCHAIN_DIR=" + pinned.Dir,
		"MASKLINT_CACHE_DIR=" + filepath.Join(dir, ".cache"),
		"MASKLINT_PROGRESS=off",
	}
}

func parameters(t *testing.T, dir string) testscript.Params {
	setup := func(env *testscript.Env) error {
		env.Vars = append(env.Vars, environment(t, env.WorkDir)...)
		env.Setenv("MASKLINT_CORPUS", os.Getenv("MASKLINT_CORPUS"))
		env.Setenv("HOME", env.WorkDir)
		env.Setenv("REPOSITORY", testkit.Path())
		return nil
	}
	condition := func(name string) (bool, error) { return name == "corpus" && os.Getenv("MASKLINT_CORPUS") != "", nil }
	return testscript.Params{Dir: filepath.Join("testdata", dir), Setup: setup, Condition: condition}
}

func TestCommands(t *testing.T) { testscript.Run(t, parameters(t, "script")) }

func TestCrossCheck(t *testing.T) {
	testkit.Tool(t, "cvc5")
	testscript.Run(t, parameters(t, "crosscheck"))
}

func TestNeovim(t *testing.T) {
	testkit.Tool(t, "nvim")
	testscript.Run(t, parameters(t, "neovim"))
}

func TestWaveforms(t *testing.T) {
	testkit.Tool(t, "iverilog")
	testscript.Run(t, parameters(t, "icarus"))
}
