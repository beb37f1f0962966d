package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"masklint/internal/testkit"
	"masklint/internal/toolchain"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"masklint": main}) }

func parameters(t *testing.T, dir string) testscript.Params {
	tools := toolchain.FromEnvironment()
	pinned := &toolchain.Toolchain{Dir: tools.Dir, Pinned: true}
	testkit.Must(t, pinned.Setup(t.Context()))
	return testscript.Params{Dir: filepath.Join("testdata", dir), Setup: func(env *testscript.Env) error {
		env.Setenv("MASKLINT_TOOLCHAIN_DIR", tools.Dir)
		env.Setenv("MASKLINT_CACHE_DIR", filepath.Join(env.WorkDir, ".cache"))
		env.Setenv("MASKLINT_CORPUS", os.Getenv("MASKLINT_CORPUS"))
		env.Setenv("HOME", env.WorkDir)
		env.Setenv("REPOSITORY", testkit.Path())
		return nil
	}, Condition: func(name string) (bool, error) { return os.Getenv("MASKLINT_CORPUS") != "" && name == "corpus", nil }}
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
