// Package progress words how far the engine has got with a target, and how long it will take.
package progress

import (
	"fmt"
	"sync"
	"time"
)

// Meter follows one target. It is safe for concurrent use.
type Meter struct {
	target string
	show   func(string)
	now    func() time.Time

	mu    sync.Mutex
	phase string
	// The rate is measured from the moment since, at which doneThen was done.
	since          time.Time
	doneThen, done int
}

// leastMeasured is how long work must have gone on before its rate says anything.
const leastMeasured = time.Second

// New returns a meter that gives show each new text.
func New(target string, show func(string)) *Meter {
	return &Meter{target: target, show: show, now: time.Now}
}

// Begin starts a kind of work.
func (p *Meter) Begin(phase string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.phase = phase
	p.since = p.now()
	p.doneThen = 0
	p.done = 0
	p.show(p.target + ": " + phase)
}

// Advance says how much of that is done.
func (p *Meter) Advance(done, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if total <= 0 {
		return
	}
	if done < p.done {
		// Another pass of the phase has begun.
		p.since = p.now()
		p.doneThen = done
	}
	p.done = done
	text := fmt.Sprintf("%s: %s, %d%%", p.target, p.phase, int(100*float64(done)/float64(total)))
	if spent := p.now().Sub(p.since); spent >= leastMeasured && p.doneThen < done && done < total {
		text += ", about " + roughly(spent.Seconds()*float64(total-done)/float64(done-p.doneThen)) + " left"
	}
	p.show(text)
}

// roughly gives some seconds in the largest unit of which they make two.
func roughly(seconds float64) string {
	const minute, hour, day = 60, 3600, 86400
	switch {
	case seconds >= 2*day:
		return fmt.Sprintf("%.0f days", seconds/day)
	case seconds >= 2*hour:
		return fmt.Sprintf("%.0f h", seconds/hour)
	case seconds >= 2*minute:
		return fmt.Sprintf("%.0f min", seconds/minute)
	}
	return fmt.Sprintf("%.0f s", max(seconds, 1))
}
