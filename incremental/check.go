package incremental

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/incremental/internal/progress"
	"masklint/internal/present/finding"
	"masklint/internal/present/waiver"
	"masklint/internal/source"
)

// answer is a result, with what the engine was told of the user's waivers on the way to it.
type answer struct {
	Result   *verdict.Result
	Accepted map[problem]verdict.Acceptance
}

// problem is what the engine asks about when it meets an origin.
type problem struct {
	Wire    netlist.ID
	Verdict verdict.Verdict
	// Probe, unless it is zero, is one of a tuple that is reported at the wire. Wire 0 is a constant, and carries none.
	Probe verdict.Member
}

func (p problem) acceptance(policy *waiver.Policy) verdict.Acceptance {
	if p.Probe.Wire == 0 {
		return policy.Accepts(p.Wire, p.Verdict)
	}
	return policy.AcceptsProbe(p.Wire, p.Probe, p.Verdict)
}

// overhear has the answer keep all that a task is told by a policy.
func (a *answer) overhear(task *engine.Task, policy *waiver.Policy) {
	ask := func(p problem) verdict.Acceptance {
		if _, known := a.Accepted[p]; !known {
			a.Accepted[p] = p.acceptance(policy)
		}
		return a.Accepted[p]
	}
	task.Accepts = func(id netlist.ID, v verdict.Verdict) verdict.Acceptance {
		return ask(problem{Wire: id, Verdict: v})
	}
	task.AcceptsProbe = func(at netlist.ID, probe verdict.Member, v verdict.Verdict) verdict.Acceptance {
		return ask(problem{Wire: at, Verdict: v, Probe: probe})
	}
}

// standsUnder reports whether the engine would be told the same today, and so come to the same result.
func (a *answer) standsUnder(policy *waiver.Policy) bool {
	for p, acceptance := range a.Accepted {
		if p.acceptance(policy) != acceptance {
			return false
		}
	}
	return true
}

// Policy returns all that the user has accepted in the design.
func (d *Design) Policy() *waiver.Policy {
	return &waiver.Policy{
		Target:       d.Target.Name,
		Waivers:      d.Waivers,
		Recorded:     d.recorded,
		AcceptTested: d.Target.AcceptTested,
		Dir:          d.config.Dir(),
		Map:          d.Map,
		Netlist:      d.Binding.Flat.Netlist,
	}
}

// answerKey keeps a design's answer without waivers beside its latest with some.
func (d *Design) answerKey(q masking.Question) string {
	return fmt.Sprint(d.key(q), d.Policy().Empty(), d.recorded.Changed)
}

func (w *Workspace) recall(d *Design, q masking.Question) *verdict.Result {
	if known := w.answers.Get(d.answerKey(q)); known != nil && known.standsUnder(d.Policy()) {
		return known.Result
	}
	return nil
}

// Known reports whether Check would answer from a cache.
func (w *Workspace) Known(d *Design, q masking.Question) bool { return w.recall(d, q) != nil }

// Check answers a question about a design. activity, which may be nil, is told how far it has got.
func (w *Workspace) Check(
	ctx context.Context, d *Design, q masking.Question, activity func(string),
) (*finding.Target, error) {
	return w.check(ctx, d, q, observer{activity: activity})
}

// observer follows an analysis. Either function may be nil.
type observer struct {
	activity func(string)
	interim  func(*verdict.Result)
}

func (d *Design) describe(q masking.Question, result *verdict.Result) *finding.Target {
	t := &finding.Target{
		Name:     d.Target.Name,
		Top:      d.Target.Top,
		Question: q,
		Result:   result,
		Binding:  d.Binding,
		Map:      d.Map,
		Implied:  d.Target.Implied(),
		Strict:   d.config.IsStrict(d.Target),
	}
	t.Collect()
	for _, warning := range d.read.Warnings {
		t.Warn(finding.AmbiguousSource, warning.Span, warning.Message)
	}
	return t
}

func (w *Workspace) check(
	ctx context.Context, d *Design, q masking.Question, o observer,
) (t *finding.Target, err error) {
	defer recoverError(&err)
	if err := w.refuse(d, q); err != nil {
		return nil, err
	}
	result, err := w.analyze(ctx, d, q, o)
	if err != nil {
		return nil, err
	}
	t = d.describe(q, result)
	exercise := func(n *netlist.Netlist, spec *masking.Spec) verdict.Exercise { return engine.Exercise(ctx, n, spec) }
	if err := cmp.Or(t.JudgeExercise(exercise), ctx.Err()); err != nil {
		return nil, err
	}
	d.Policy().Apply(t)
	if err := judgeUnsure(d.Target, t); err != nil {
		return nil, err
	}
	return t, nil
}

// refuse says why a question cannot be answered, if that is plain beforehand.
func (w *Workspace) refuse(d *Design, q masking.Question) error {
	if err := w.selfCheck(); err != nil {
		return err
	}
	if (q.Notion == masking.SNI || q.Notion == masking.PINI) && d.Binding.Spec.Outputs == nil {
		return source.Errorf(d.Target.At("notion"), "%v needs the target's [[target.output]] sharings", q.Notion)
	}
	return nil
}

// task is a question about the design, without gadgets' proofs. It is for one goroutine.
func (d *Design) task(q masking.Question) engine.Task {
	task := engine.Task{
		Netlist:   d.Binding.Flat.Netlist,
		Spec:      d.Binding.Spec,
		Question:  q,
		Instances: d.instances,
		Group:     d.Map.Group,
		Use:       finding.Uses(d.Binding, d.Map),
	}
	if policy := d.Policy(); !policy.Empty() {
		task.Accepts = policy.Accepts
		task.AcceptsProbe = policy.AcceptsProbe
		task.ChangedSinceRecord = policy.Changed
	}
	return task
}

func (w *Workspace) analyze(ctx context.Context, d *Design, q masking.Question, o observer) (*verdict.Result, error) {
	if result := w.recall(d, q); result != nil {
		return result, nil
	}
	gadgets, err := w.gadgets(ctx, d, q)
	if err != nil {
		return nil, err
	}
	task := d.task(q)
	task.Gadgets = gadgets
	task.Interim = o.interim
	if w.Measured != nil {
		task.Measured = func(work verdict.Work) { w.Measured(d.Target.Name, work) }
	}
	found := &answer{Accepted: map[problem]verdict.Acceptance{}}
	if task.Accepts != nil {
		found.overhear(&task, d.Policy())
	}
	if o.activity != nil {
		shown := progress.New(d.Target.Name, o.activity)
		shown.Begin("proving")
		task.Phase = shown.Begin
		task.Progress = shown.Advance
	}
	found.Result, err = w.engine.Analyze(ctx, task)
	if unmet, ok := errors.AsType[*masking.UnmetError](err); ok {
		return nil, source.Errorf(d.Target.At("assume"), "%v", unmet)
	}
	if err == nil && !q.Structural {
		w.answers.Put(d.answerKey(q), found)
	}
	return found.Result, err
}
