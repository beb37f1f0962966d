// Package solver runs Z3 and cvc5 as resident processes.
package solver

import (
	"context"
	_ "embed"
	"errors"
	"os/exec"
	"runtime"
	"time"

	"masklint/engine/smt"
	"masklint/internal/tools/process"
	"masklint/internal/tools/toolchain"
)

//go:embed z3.cjs
var hostScript string

// hangLimit ends a solver that ignores its limit of work. It yields an error, never a verdict.
const hangLimit = 5 * time.Minute

// Set holds the solvers. Each is installed and started when it is first asked.
type Set struct {
	smt.Solvers
	z3, cvc5 *resident
}

// resident is an smt.Solver over a pool of processes.
type resident struct {
	*process.Pool
	// preamble goes before each script.
	preamble string
	limit    time.Duration
}

// The limits of work for one query, each in its solver's own units.
const (
	z3Limit   = "(set-option :rlimit 10000000)\n"
	cvc5Limit = "--rlimit-per=20000000"
)

// New returns the solvers of a toolchain.
func New(tools *toolchain.Toolchain) *Set {
	z3 := newResident(z3Limit, func(ctx context.Context) (*exec.Cmd, error) { return z3Command(ctx, tools) })
	cvc5 := newResident("", func(ctx context.Context) (*exec.Cmd, error) { return cvc5Command(ctx, tools) })
	return &Set{Solvers: smt.Solvers{Z3: z3, CVC5: cvc5}, z3: z3, cvc5: cvc5}
}

func newResident(preamble string, command func(context.Context) (*exec.Cmd, error)) *resident {
	return &resident{Pool: process.NewPool(runtime.GOMAXPROCS(0), command), preamble: preamble, limit: hangLimit}
}

func cvc5Command(ctx context.Context, tools *toolchain.Toolchain) (*exec.Cmd, error) {
	tool, err := tools.CVC5(ctx)
	return exec.Command(tool.Program, "--lang=smt2", "--incremental", cvc5Limit), err
}

func z3Command(ctx context.Context, tools *toolchain.Toolchain) (*exec.Cmd, error) {
	tool, err := tools.Z3(ctx)
	if tool.Package != "" {
		return exec.Command(tool.Program, "--no-warnings", "-e", hostScript, tool.Package), err
	}
	return exec.Command(tool.Program, "-in"), err
}

// Close ends the processes.
func (s *Set) Close() {
	s.z3.Close()
	s.cvc5.Close()
}

func (r *resident) Run(ctx context.Context, script string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, r.limit)
	defer cancel()
	output, err := r.Exchange(ctx, "(reset)\n"+r.preamble+script+"(echo \"done\")\n", "done")
	if errors.Is(err, context.DeadlineExceeded) {
		err = errors.New("a solver hung, and was stopped")
	}
	return output, err
}
