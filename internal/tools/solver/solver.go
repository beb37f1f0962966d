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

type resident struct {
	*process.Pool
	preamble string
	limit    time.Duration
}

// New returns the solvers of a toolchain.
func New(tools *toolchain.Toolchain) *Set {
	size := runtime.GOMAXPROCS(0)
	z3 := &resident{process.NewPool(size, func(ctx context.Context) (*exec.Cmd, error) { return z3Command(ctx, tools) }), "(set-option :rlimit 10000000)\n", hangLimit}
	cvc5 := &resident{process.NewPool(size, func(ctx context.Context) (*exec.Cmd, error) {
		tool, err := tools.CVC5(ctx)
		return exec.Command(tool.Program, "--lang=smt2", "--incremental", "--rlimit-per=20000000"), err
	}), "", hangLimit}
	return &Set{smt.Solvers{Z3: z3, CVC5: cvc5}, z3, cvc5}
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
