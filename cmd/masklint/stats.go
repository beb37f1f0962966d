package main

import (
	"fmt"

	"github.com/dustin/go-humanize"

	"masklint/engine/verdict"
)

// showWork gives one line of --stats.
func showWork(target string, work verdict.Work) {
	budget := "fixed"
	if work.Steps > 0 {
		budget = humanize.Comma(int64(work.Steps)) + " steps"
	}
	wires := fmt.Sprintf("decided %d of %d open wires", work.Decided, work.Open)
	if work.Open == 0 {
		wires = "no open wires"
	}
	say("%s: %-18s effort %d, %.2f s, %s, budget %s",
		target, work.Method, work.Effort, work.Elapsed.Seconds(), wires, budget)
}
