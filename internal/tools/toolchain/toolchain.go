// Package toolchain finds Yosys and the solvers, and installs pinned builds where they are missing.
// Only the environment chooses a program, never a project's files.
package toolchain

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"sync/atomic"
)

// Toolchain locates programs. It is safe for concurrent use.
type Toolchain struct {
	// Dir receives the pinned packages.
	Dir string
	// Pinned ignores the programs on PATH.
	Pinned bool
	// Progress, if set, is told of each installation.
	Progress func(message string)

	installing  atomic.Value // of string
	yosysSearch sync.Once
	yosysOnPath Tool
}

// Tool is a native program, or a WebAssembly package with the Node that hosts it.
type Tool struct {
	Program string
	// Package is the folder that Program, a Node, loads. It is empty for a native program.
	Package string
	Version string
}

// CacheDir is the user's folder for everything that can be made again.
func CacheDir() string {
	if dir := os.Getenv("MASKLINT_CACHE_DIR"); dir != "" {
		return dir
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		dir = os.TempDir()
	}
	return filepath.Join(dir, "masklint")
}

// FromEnvironment returns the user's toolchain.
func FromEnvironment() *Toolchain {
	dir := os.Getenv("MASKLINT_TOOLCHAIN_DIR")
	if dir == "" {
		dir = filepath.Join(CacheDir(), "toolchain")
	}
	if abs, err := filepath.Abs(dir); err == nil {
		dir = abs
	}
	return &Toolchain{Dir: dir, Pinned: os.Getenv("MASKLINT_PINNED") != ""}
}

// Installing says what is being installed at the moment, or "".
func (t *Toolchain) Installing() string {
	message, _ := t.installing.Load().(string)
	return message
}

func (t *Toolchain) report(message string) {
	t.installing.Store(message)
	if t.Progress != nil {
		t.Progress(message)
	}
}

// YosysVersion identifies the front end without installing or starting it.
func (t *Toolchain) YosysVersion() string {
	if tool, ok := t.nativeYosys(); ok {
		return tool.Version
	}
	return yosysPin.spec()
}

// HasYosys reports whether Yosys can run without installing anything.
func (t *Toolchain) HasYosys() bool {
	if _, ok := t.nativeYosys(); ok {
		return true
	}
	node, err := nodePin()
	return err == nil && t.installed(node) != "" && t.installed(yosysPin) != ""
}

// Yosys returns a Yosys that has read_slang.
func (t *Toolchain) Yosys(ctx context.Context) (Tool, error) {
	if tool, ok := t.nativeYosys(); ok {
		return tool, nil
	}
	return t.hosted(ctx, yosysPin)
}

// Z3 returns the z3 on PATH, or else the pinned one.
func (t *Toolchain) Z3(ctx context.Context) (Tool, error) {
	if tool, ok := t.native("z3", "--version"); ok {
		return tool, nil
	}
	return t.hosted(ctx, z3Pin)
}

// CVC5 returns the cvc5 on PATH. No build of it is pinned.
func (t *Toolchain) CVC5(context.Context) (Tool, error) {
	if tool, ok := onPath("cvc5", "--version"); ok {
		return tool, nil
	}
	return Tool{}, errors.New("cvc5 is not on PATH; --cross-check needs it")
}

// Setup installs whatever a check may need.
func (t *Toolchain) Setup(ctx context.Context) error {
	if _, err := t.Yosys(ctx); err != nil {
		return err
	}
	_, err := t.Z3(ctx)
	return err
}

// Versions names the front end and the solver, without saying where they are.
func (t *Toolchain) Versions() []string {
	z3, _ := t.native("z3", "--version")
	return []string{t.YosysVersion(), cmp.Or(z3.Version, z3Pin.spec())}
}

// Describe says, a line each, what is in use. It installs nothing.
func (t *Toolchain) Describe() []string {
	yosys, _ := t.nativeYosys()
	z3, _ := t.native("z3", "--version")
	lines := []string{"yosys: " + t.describe(yosys, yosysPin), "z3: " + t.describe(z3, z3Pin)}
	if node, err := nodePin(); err == nil && (z3.Program == "" || yosys.Program == "") {
		lines = append(lines, "node: "+t.describePin(node))
	}
	if cvc5, ok := onPath("cvc5", "--version"); ok {
		return append(lines, "cvc5: "+describeNative(cvc5))
	}
	return append(lines, "cvc5: not found (only --cross-check needs it)")
}

func (t *Toolchain) describe(native Tool, fallback pin) string {
	if native.Program != "" {
		return describeNative(native)
	}
	return t.describePin(fallback)
}

func describeNative(tool Tool) string { return tool.Version + ", " + tool.Program }

func (t *Toolchain) describePin(p pin) string {
	return p.spec() + ", " + cmp.Or(t.installed(p), "not installed yet (masklint setup)")
}

// hosted returns a pinned package with the Node that runs it, and installs what is missing.
func (t *Toolchain) hosted(ctx context.Context, p pin) (Tool, error) {
	node, err := nodePin()
	if err != nil {
		return Tool{}, err
	}
	nodeDir, err := t.ensure(ctx, node)
	if err != nil {
		return Tool{}, err
	}
	dir, err := t.ensure(ctx, p)
	program := filepath.Join(nodeDir, "bin", "node")
	if runtime.GOOS == "windows" {
		program += ".exe"
	}
	return Tool{Program: program, Package: dir, Version: p.spec()}, err
}
