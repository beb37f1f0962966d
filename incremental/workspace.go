// Package incremental is the one pipeline from files to findings, and keeps what an edit leaves valid.
package incremental

import (
	"context"
	"sync"

	"masklint/engine"
	"masklint/engine/selfcheck"
	"masklint/engine/verdict"
	"masklint/internal/cache"
	"masklint/internal/hdl/frontend"
	"masklint/internal/hdl/svscan"
	"masklint/internal/project/propose"
	"masklint/internal/source"
	"masklint/internal/tools/solver"
	"masklint/internal/tools/toolchain"
	"masklint/internal/tools/yosys"
)

// How many of each are kept in memory.
const (
	keptAnswers = 64
	keptReports = 1
)

// Workspace owns the resident programs and the caches. It is safe for concurrent use.
type Workspace struct {
	Tools *toolchain.Toolchain
	// Guard, if not nil, is put round each report and each step of a session. Set it before any work.
	Guard Guard
	// Measured, if not nil, is told of each method's work on a target. Set it before any work too.
	Measured func(target string, work verdict.Work)

	runner    *yosys.Runner
	solvers   *solver.Set
	frontend  *frontend.Frontend
	engine    *engine.Engine
	answers   *cache.Store[answer]
	reports   *cache.Store[finishedReport]
	selfCheck func() error
}

// New returns a workspace that has started nothing yet. disk may be nil.
func New(tools *toolchain.Toolchain, disk *cache.Cache) *Workspace {
	w := &Workspace{Tools: tools, runner: yosys.New(tools), solvers: solver.New(tools)}
	w.frontend = frontend.New(w.runner, disk)
	w.engine = engine.New(w.solvers.Solvers)
	w.answers = cache.NewStore[answer](disk, keptAnswers)
	w.reports = cache.NewStore[finishedReport](disk, keptReports)
	w.selfCheck = sync.OnceValue(func() error {
		_, err := selfcheck.KnownAnswers(context.Background())
		return err
	})
	return w
}

// Close ends the resident programs.
func (w *Workspace) Close() {
	w.runner.Close()
	w.solvers.Close()
}

// Outline skims a file.
func (w *Workspace) Outline(file *source.File) *svscan.Outline { return w.frontend.Outline(file) }

// Proposer returns one that shares the workspace's front end.
func (w *Workspace) Proposer(files source.FS) *propose.Proposer {
	return &propose.Proposer{Frontend: w.frontend, Files: files}
}

// Work counts the modules elaborated and the cones solved so far.
func (w *Workspace) Work() (elaborated, solved int) {
	return w.frontend.Elaborated(), w.engine.Solved()
}
