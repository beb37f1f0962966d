package incremental

import (
	"io"
	"strings"
	"sync"
)

// output is a report on its way out. The work and a stop may both reach for it, so all goes through use.
type output struct {
	mu   sync.Mutex
	view View
	out  io.Writer
	text strings.Builder

	begun, ended bool
	// left holds the jobs that are not finished, and underWay what is known of the first.
	left     []*targetJob
	underWay underWay
	// final and err are how the report ended.
	final Status
	err   error
}

// use makes a change, unless the report has ended.
func (o *output) use(change func()) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if !o.ended {
		change()
	}
}

func (o *output) begin(dir string) (key string) {
	o.use(func() {
		o.begun = true
		key = o.view.Begin(dir)
	})
	return key
}

func (o *output) write(text string) {
	o.text.WriteString(text)
	if o.err == nil && text != "" {
		_, o.err = io.WriteString(o.out, text)
	}
}

func (o *output) repeat(earlier *finishedReport) {
	o.write(earlier.Text)
	o.ended = true
	o.final = earlier.Status
}

func (o *output) finish(status Status) {
	o.ended = true
	text, err := o.view.End()
	if err != nil {
		o.final, o.err = CouldNotCheck, err
		return
	}
	o.write(text)
	o.final = status
}

// outcome is for a report that has ended, and so no longer changes.
func (o *output) outcome() (Status, error) { return o.final, o.err }
