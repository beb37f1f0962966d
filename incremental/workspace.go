// Package incremental is the one pipeline from files to findings, and keeps what an edit leaves valid.
package incremental

import (
	"context"
	"fmt"
	"sync"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/selfcheck"
	"masklint/engine/verdict"
	"masklint/internal/cache"
	"masklint/internal/finding"
	"masklint/internal/frontend"
	"masklint/internal/propose"
	"masklint/internal/solver"
	"masklint/internal/source"
	"masklint/internal/svscan"
	"masklint/internal/toolchain"
	"masklint/internal/waiver"
	"masklint/internal/yosys"
)

// Workspace owns the resident programs and the caches. It is safe for concurrent use.
type Workspace struct {
	Tools *toolchain.Toolchain

	runner    *yosys.Runner
	solvers   *solver.Set
	frontend  *frontend.Frontend
	engine    *engine.Engine
	results   *cache.Store[verdict.Result]
	reports   *cache.Store[finishedReport]
	selfCheck func() error
}

// New returns a workspace that has started nothing yet. disk may be nil.
func New(tools *toolchain.Toolchain, disk *cache.Cache) *Workspace {
	w := &Workspace{Tools: tools, runner: yosys.New(tools), solvers: solver.New(tools)}
	w.frontend, w.engine = frontend.New(w.runner, disk), engine.New(w.solvers.Solvers)
	w.results = cache.NewStore[verdict.Result](disk, 64)
	w.reports = cache.NewStore[finishedReport](disk, 1)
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

// Known reports whether Check would answer from a cache.
func (w *Workspace) Known(d *Design, q masking.Question) bool { return w.results.Get(d.key(q)) != nil }

// Check answers a question about a design. activity, which may be nil, is told how far it has got.
func (w *Workspace) Check(ctx context.Context, d *Design, q masking.Question, activity func(string)) (t *finding.Target, err error) {
	defer recoverError(&err)
	if err := w.selfCheck(); err != nil {
		return nil, err
	}
	if (q.Notion == masking.SNI || q.Notion == masking.PINI) && d.Binding.Spec.Outputs == nil {
		return nil, source.Errorf(d.Target.At("notion"), "%v needs the target's [[target.output]] sharings", q.Notion)
	}
	result, err := w.analyze(ctx, d, q, activity)
	if err != nil {
		return nil, err
	}
	t = &finding.Target{Name: d.Target.Name, Top: d.Target.Top, Question: q, Result: result, Binding: d.Binding, Map: d.Map}
	t.Collect()
	waiver.Apply(t, d.Waivers, d.config.Dir())
	d.baseline.Apply(t)
	return t, nil
}

func (w *Workspace) analyze(ctx context.Context, d *Design, q masking.Question, activity func(string)) (result *verdict.Result, err error) {
	if result = w.results.Get(d.key(q)); result != nil {
		return result, nil
	}
	task := engine.Task{Netlist: d.Binding.Flat.Netlist, Spec: d.Binding.Spec, Question: q, Group: d.Map.Group}
	if task.Gadgets, err = w.gadgets(ctx, d, q); err != nil {
		return nil, err
	}
	if activity != nil {
		task.Progress = func(done, total int) {
			activity(fmt.Sprintf("%s: %d of %d observations decided", d.Target.Name, done, total))
		}
	}
	if result, err = w.engine.Analyze(ctx, task); err == nil && !q.Structural {
		w.results.Put(d.key(q), result)
	}
	return result, err
}
