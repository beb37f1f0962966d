package progress

import (
	"slices"
	"testing"
	"time"
)

func TestTheTimeLeftFollowsTheRateOfThePass(t *testing.T) {
	var clock time.Time
	var shown []string
	p := &Meter{
		target: "core",
		show:   func(text string) { shown = append(shown, text) },
		now:    func() time.Time { return clock },
	}
	after := func(wait time.Duration, done, total int) {
		clock = clock.Add(wait)
		p.Advance(done, total)
	}
	p.Begin("proving")
	after(time.Millisecond, 1, 100)
	after(10*time.Second, 25, 100)
	after(time.Hour, 10, 1000)
	after(time.Minute, 20, 1000)
	p.Begin("testing")
	after(3*time.Hour, 1, 2)
	after(time.Second, 0, 0)
	want := []string{
		"core: proving",
		"core: proving, 1%",
		"core: proving, 25%, about 30 s left",
		"core: proving, 1%",
		"core: proving, 2%, about 98 min left",
		"core: testing",
		"core: testing, 50%, about 3 h left",
	}
	if !slices.Equal(shown, want) {
		t.Errorf("got %q", shown)
	}
}
