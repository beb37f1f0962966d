package main

import (
	"context"
	"log"
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"masklint/internal/testing/testkit"
	"masklint/internal/tools/toolchain"
)

func TestMain(m *testing.M) { testscript.Main(suite{m}, map[string]func(){"masklint": main}) }

// suite runs the tests with the tools installed, and with the shared Yosys on PATH.
type suite struct{ *testing.M }

func (s suite) Run() int {
	pinned := &toolchain.Toolchain{Dir: toolchain.FromEnvironment().Dir, Pinned: true}
	if _, err := setUp(context.Background(), pinned); err != nil {
		log.Fatal(err)
	}
	shared, err := startSharedYosys(pinned)
	if err == nil {
		err = os.Setenv("PATH", shared.dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	}
	if err != nil {
		log.Fatal(err)
	}
	defer shared.stop()
	return s.M.Run()
}

// environment gives a run the installed tools, and a cache of its own below dir.
func environment(dir string) []string {
	return []string{
		"MASKLINT_TOOLCHAIN_DIR=" + toolchain.FromEnvironment().Dir,
		"MASKLINT_CACHE_DIR=" + filepath.Join(dir, ".cache"),
		"MASKLINT_PROGRESS=off",
	}
}

func parameters(dir string) testscript.Params {
	setup := func(env *testscript.Env) error {
		env.Vars = append(env.Vars, environment(env.WorkDir)...)
		env.Setenv("MASKLINT_CORPUS", os.Getenv("MASKLINT_CORPUS"))
		env.Setenv("HOME", env.WorkDir)
		env.Setenv("REPOSITORY", testkit.Path())
		return nil
	}
	condition := func(name string) (bool, error) { return name == "corpus" && os.Getenv("MASKLINT_CORPUS") != "", nil }
	return testscript.Params{Dir: filepath.Join("testdata", dir), Setup: setup, Condition: condition}
}

func TestCommands(t *testing.T) { testscript.Run(t, parameters("script")) }

func TestCrossCheck(t *testing.T) {
	testkit.Tool(t, "cvc5")
	testscript.Run(t, parameters("crosscheck"))
}

func TestNeovim(t *testing.T) {
	testkit.Tool(t, "nvim")
	testscript.Run(t, parameters("neovim"))
}

func TestWaveforms(t *testing.T) {
	testkit.Tool(t, "iverilog")
	testscript.Run(t, parameters("icarus"))
}
