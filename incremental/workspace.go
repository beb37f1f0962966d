// Package incremental is the one pipeline from files to findings, and keeps what an edit leaves valid.
package incremental

import (
	"context"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/selfcheck"
	"masklint/engine/verdict"
	"masklint/internal/bind"
	"masklint/internal/cache"
	"masklint/internal/config"
	"masklint/internal/finding"
	"masklint/internal/frontend"
	"masklint/internal/propose"
	"masklint/internal/solver"
	"masklint/internal/source"
	"masklint/internal/svscan"
	"masklint/internal/toolchain"
	"masklint/internal/waiver"
	"masklint/internal/yosys"
	"masklint/rtlmap"
)

// Workspace owns the resident programs and the caches. It is safe for concurrent use.
type Workspace struct {
	Tools *toolchain.Toolchain

	runner    *yosys.Runner
	solvers   *solver.Set
	frontend  *frontend.Frontend
	engine    *engine.Engine
	results   *cache.Store[verdict.Result]
	selfCheck func() error
}

// New returns a workspace that has started nothing yet. disk may be nil.
func New(tools *toolchain.Toolchain, disk *cache.Cache) *Workspace {
	w := &Workspace{Tools: tools, runner: yosys.New(tools), solvers: solver.New(tools)}
	w.frontend, w.engine = frontend.New(w.runner, disk), engine.New(w.solvers.Solvers)
	w.results = cache.NewStore[verdict.Result](disk, 64)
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

// Design is a target that was read in full.
type Design struct {
	Target  *config.Target
	Binding *bind.Binding
	Map     *rtlmap.Map
	// Files are the paths that the design was made from, with the configuration and filelists.
	Files   []string
	Waivers []waiver.Waiver

	dir      string
	baseline waiver.Baseline
	read     *frontend.Design
	hash     func() xxh3.Uint128
}

func recoverError(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error: %v", cause)
	}
}

// Read elaborates and labels a target.
func (w *Workspace) Read(ctx context.Context, files source.FS, c *config.Config, target *config.Target) (d *Design, err error) {
	defer recoverError(&err)
	d = &Design{Target: target, dir: c.Dir(), Files: []string{target.At().File.Path}}
	if d.read, err = w.elaborate(ctx, files, c, d); err != nil {
		return nil, err
	}
	if d.Binding, err = bind.Bind(d.read, target); err != nil {
		return nil, err
	}
	var outlines []*svscan.Outline
	for _, path := range slices.Sorted(maps.Keys(d.read.Outlines)) {
		d.Files, outlines = append(d.Files, path), append(outlines, d.read.Outlines[path])
	}
	if d.Waivers, err = waiver.Collect(c, target, outlines); err != nil {
		return nil, err
	}
	if c.Baseline != "" {
		d.Files = append(d.Files, source.Canonical(source.Resolve(d.dir, c.Baseline)))
		if d.baseline, err = waiver.LoadBaseline(files, d.Files[len(d.Files)-1], c.At("baseline")); err != nil {
			return nil, err
		}
	}
	d.Map, d.hash = rtlmap.New(d.read, d.Binding.Flat), sync.OnceValue(d.computeHash)
	return d, nil
}

func (w *Workspace) elaborate(ctx context.Context, files source.FS, c *config.Config, d *Design) (*frontend.Design, error) {
	target := d.Target
	if target.Netlist != "" {
		path, err := c.NetlistPath(target)
		if err != nil {
			return nil, err
		}
		d.Files = append(d.Files, path)
		return w.frontend.ReadNetlist(files, path, target)
	}
	listing, err := c.List(files)
	if err != nil {
		return nil, err
	}
	d.Files = append(d.Files, listing.Filelists...)
	return w.frontend.Elaborate(ctx, files, listing, target)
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
	key := d.key(q)
	result := w.results.Get(key)
	if result == nil {
		task := engine.Task{Netlist: d.Binding.Flat.Netlist, Spec: d.Binding.Spec, Question: q, Group: d.Map.Group}
		if activity != nil {
			task.Progress = func(done, total int) {
				activity(fmt.Sprintf("%s: %d of %d observations decided", d.Target.Name, done, total))
			}
		}
		if result, err = w.engine.Analyze(ctx, task); err != nil {
			return nil, err
		}
		if !q.Structural {
			w.results.Put(key, result)
		}
	}
	t = &finding.Target{Name: d.Target.Name, Top: d.Target.Top, Question: q, Result: result, Binding: d.Binding, Map: d.Map}
	t.Collect()
	waiver.Apply(t, d.Waivers, d.dir)
	d.baseline.Apply(t)
	return t, nil
}

// key hashes all that a result depends on, which no comment or moved line changes. The cells are
// part of it because witnesses are chosen by expression.
func (d *Design) key(q masking.Question) string { return fmt.Sprint(q, d.hash()) }

func (d *Design) computeHash() xxh3.Uint128 {
	flat, spec := d.Binding.Flat, d.Binding.Spec
	data := fmt.Appendf(nil, "%v %v %v %v", spec.Randoms, spec.Outputs, spec.Cycles, spec.Schedule)
	for _, s := range spec.Secrets {
		data = fmt.Appendf(data, "%v %v %v %v %v;", s.Sharing, s.Modulus, s.Max, s.Valid, s.Replaced)
	}
	for id, g := range flat.Netlist.Gates {
		_, cell := flat.Origin(netlist.ID(id))
		data = append(data, byte(g.Op), byte(g.Init), byte(cell))
		for _, in := range g.Inputs() {
			data = binary.LittleEndian.AppendUint32(data, uint32(in))
		}
	}
	return xxh3.Hash128(data)
}
