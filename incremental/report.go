package incremental

import (
	"context"
	"fmt"
	"io"

	"masklint/internal/cache"
	"masklint/internal/present/finding"
	"masklint/internal/present/waiver"
	"masklint/internal/source"
)

// View is the form of a report. What its methods return are the report's parts, in order.
type View interface {
	// Begin is told the folder that paths are relative to. It returns all that the view's text
	// depends on beside the results.
	Begin(dir string) (key string)
	// Target takes one result, with the snapshot that its design was read from.
	Target(files source.FS, design *Design, result *finding.Target) (string, error)
	End() (string, error)

	// Activity and Remark are for what goes beside the report. An empty activity ends the last one.
	Activity(text string)
	Remark(at source.Span, severity finding.Severity, message string)
}

// finishedReport is a whole report, which stands for as long as all that its snapshot saw does.
type finishedReport struct {
	Seen   map[Access]uint64
	Text   string
	Status Status
}

// reporter takes a run through its targets one by one, so that each netlist can be let go.
type reporter struct {
	*run
	// chosen counts the targets that were checked, or could not be.
	chosen   int
	remarked bool
	// dealt is nil unless the run is a shard.
	dealt *Deal
	*output
}

// Report checks what a request asks for, and writes the report as it goes, or repeats an earlier one
// that still stands. It fails only if it is cancelled or cannot write; the view is told of all else.
// If ctx ends with a cause of its own, the report ends at once with what is known, as CouldNotCheck.
func (w *Workspace) Report(
	ctx context.Context, files *Snapshot, request Request, view View, out io.Writer,
) (Status, error) {
	ctx, release := w.guard(ctx)
	defer release()
	r := &reporter{run: w.newRun(files, request), output: &output{view: view, out: out}}
	r.activity = func(text string) { r.use(func() { view.Activity(text) }) }
	r.interim = r.follow
	worked := make(chan struct{})
	go func() {
		defer close(worked)
		r.work(ctx)
	}()
	select {
	case <-worked:
	case <-ctx.Done():
	}
	if stopped(ctx) {
		return r.stop(context.Cause(ctx))
	}
	<-worked
	if !r.ended {
		return CouldNotCheck, ctx.Err()
	}
	return r.outcome()
}

// work ends the report, unless ctx ends first.
func (r *reporter) work(ctx context.Context) {
	c, err := r.request.Load(r.files)
	if err != nil {
		r.begin(r.request.Dir)
		r.fail(err, source.Span{})
		r.use(func() { r.finish(r.status) })
		return
	}
	key := r.key(r.begin(c.Dir()))
	if earlier := r.recall(key); earlier != nil {
		r.use(func() { r.repeat(earlier) })
		return
	}
	jobs := r.plan(c)
	r.dealt = r.newDeal(c)
	r.use(func() { r.left = jobs })
	for i, job := range jobs {
		err := r.check(ctx, job)
		r.announce("")
		if err != nil && ctx.Err() != nil {
			return
		}
		r.fail(err, job.target.At("top"))
		r.use(func() {
			r.left = jobs[i+1:]
			r.underWay = underWay{}
		})
		job.design = nil
	}
	if ctx.Err() != nil {
		return
	}
	r.remarkOnWhole()
	r.use(func() {
		if view, records := r.view.(ShardView); records && r.dealt != nil {
			view.Dealt(r.dealt)
		}
		r.finish(r.status)
		if r.err == nil {
			r.remember(key)
		}
	})
}

// key covers what a report depends on beside its snapshot.
func (r *reporter) key(view string) string {
	return cache.Key(fmt.Sprintf("%#v", r.request), view, r.workspace.Tools.YosysVersion())
}

// reusable is false where the choice of targets rests on a second snapshot.
func (r *reporter) reusable() bool { return r.request.Before == nil }

func (r *reporter) recall(key string) *finishedReport {
	if !r.reusable() {
		return nil
	}
	earlier := r.workspace.reports.Get(key)
	if earlier == nil || !r.files.Matches(earlier.Seen) || r.files.failure() != nil {
		return nil
	}
	return earlier
}

// remember keeps no report that had remarks, which repeating its text would lose.
func (r *reporter) remember(key string) {
	if r.reusable() && !r.remarked {
		r.workspace.reports.Put(key, &finishedReport{Seen: r.files.Seen(), Text: r.text.String(), Status: r.status})
	}
}

func (r *reporter) check(ctx context.Context, job *targetJob) error {
	err := r.read(ctx, job)
	if err == nil {
		concerned := r.concerns(ctx, job)
		r.recordJob(r.dealt, job, concerned)
		if !concerned {
			return nil
		}
	}
	r.chosen++
	if err != nil {
		return err
	}
	r.remarkOnImplied(job)
	result, err := r.decide(ctx, job)
	if err != nil {
		return err
	}
	r.use(func() {
		r.view.Activity("")
		r.underWay = underWay{}
		r.left = r.left[1:]
		var text string
		text, err = r.view.Target(r.files, job.design, result)
		r.write(text)
	})
	return err
}

func (r *reporter) remark(at source.Span, severity finding.Severity, message string) {
	r.remarked = true
	r.use(func() { r.view.Remark(at, severity, message) })
}

func (r *reporter) fail(err error, fallback source.Span) {
	for _, one := range source.Errors(r.account(err), fallback) {
		r.remark(one.Span, finding.Error, one.Message)
	}
}

func (r *reporter) remarkOnWhole() {
	if r.chosen == 0 {
		r.remark(source.Span{}, finding.Note, "no target is affected, so nothing was checked")
	}
	for _, note := range r.uncovered() {
		r.remark(source.Span{}, finding.Note, note)
	}
	for _, at := range r.unusedWaivers() {
		r.remark(at, finding.Warning, waiver.Unused+" ["+finding.UnusedWaiver+"]")
	}
}
