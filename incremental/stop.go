package incremental

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"masklint/engine/masking"
	"masklint/engine/verdict"
	"masklint/internal/present/finding"
	"masklint/internal/source"
)

// LiveView is a View that also follows work which has not ended.
type LiveView interface {
	View
	// Early is given what is known of a target whenever more has been found to fail in it.
	Early(result *finding.Target)
	// Stopped is told, before End, why the report is incomplete.
	Stopped(reason string)
}

// Guard derives the context of some work, and may end it with a cause, such as a lack of memory.
type Guard func(context.Context) (context.Context, context.CancelFunc)

func (w *Workspace) guard(ctx context.Context) (context.Context, context.CancelFunc) {
	if w.Guard == nil {
		return context.WithCancel(ctx)
	}
	return w.Guard(ctx)
}

// guarded does some work. If that is stopped, its error is the cause, and a panic is one too.
func guarded[T any](ctx context.Context, w *Workspace, work func(context.Context) (T, error)) (value T, err error) {
	defer recoverError(&err)
	ctx, release := w.guard(ctx)
	defer release()
	value, err = work(ctx)
	if err != nil && stopped(ctx) {
		return value, context.Cause(ctx)
	}
	return value, err
}

// stopped reports whether a context ended with a cause of its own. Plain cancellation says that nobody
// wants the answer any more.
func stopped(ctx context.Context) bool {
	return ctx.Err() != nil && !errors.Is(context.Cause(ctx), ctx.Err())
}

// describeLimit is the part of the second after an interrupt that the target under way may take.
const describeLimit = 400 * time.Millisecond

// follow takes the latest on the target under way. known is nil when its analysis begins.
func (r *reporter) follow(design *Design, question masking.Question, known *verdict.Result) {
	latest := underWay{design: design, question: question, known: known}
	var before underWay
	r.use(func() {
		before = r.underWay
		r.underWay = latest
	})
	live, isLive := r.view.(LiveView)
	if !isLive || len(latest.failures()) <= len(before.failures()) {
		return
	}
	if result, err := latest.describe(); err == nil {
		r.use(func() { live.Early(result) })
	}
}

// stop ends the report with what is known. It does not wait for the work, which may take long to notice.
func (r *reporter) stop(cause error) (Status, error) {
	r.use(func() {
		r.view.Activity("")
		if !r.begun {
			r.view.Begin(r.request.Dir)
		}
		r.writeUnderWay()
		reason := cause.Error() + describeLeft(r.left)
		r.view.Remark(source.Span{}, finding.Error, reason)
		if live, isLive := r.view.(LiveView); isLive {
			live.Stopped(reason)
		}
		r.finish(CouldNotCheck)
	})
	return r.outcome()
}

func (r *reporter) writeUnderWay() {
	if r.underWay.design == nil {
		return
	}
	if result := r.underWay.describeWithin(describeLimit); result != nil {
		text, _ := r.view.Target(r.files, r.underWay.design, result) // the stop is the error to report
		r.write(text)
	}
}

func describeLeft(jobs []*targetJob) string {
	const named = 8
	if len(jobs) == 0 {
		return ""
	}
	var names []string
	for _, job := range jobs[:min(len(jobs), named)] {
		names = append(names, job.target.Name)
	}
	text := "; not checked to the end: " + strings.Join(names, ", ")
	if len(jobs) > named {
		text += fmt.Sprintf(" and %d more", len(jobs)-named)
	}
	return text
}
