package trial

import (
	"context"
	"slices"

	"masklint/engine/internal/sampling/lanes"
	"masklint/engine/verdict"
)

// A panel ends within a cycle at this many times its usual probes, or at this many members of views.
const (
	panelStretch = 4
	panelMembers = 1 << 23
)

// probesPerLook is how many probes are unrolled between two looks at the context.
const probesPerLook = 1024

// sweepForward tests window after window, and returns the cycle before which it has tested all probes.
func (t *trial) sweepForward(ctx context.Context) (tested int) {
	for tested < t.end {
		w := t.main.window
		next := t.testPanel(ctx, tested)
		if ctx.Err() != nil || w.Exhausted() {
			return tested
		}
		tested = next
		t.request.Progress(t.done, t.total)
		if tested >= t.nextConfirmation && !t.Start.IsSteady() {
			t.nextConfirmation = 2 * tested
			t.confirmSuspects(ctx)
		}
		t.shorten()
		if tested >= t.end || t.Start.IsSteady() && !t.full(w) {
			continue
		}
		t.unrolled += w.Unrolled()
		if t.request.Samples == 0 && t.unrolled > defaultUnrolled {
			break
		}
		t.main.enter(ctx, t.after(w))
		if w.Exhausted() {
			break
		}
	}
	return tested
}

// shorten ends the test with the last probe that can still add something.
func (t *trial) shorten() {
	t.end = 0
	for id := range t.wires {
		if s := &t.wires[id]; !s.settled() {
			t.end = max(t.end, s.end)
		}
	}
}

// testPanel tests whole cycles from one on, until a panel or the window is full, and returns the next cycle.
func (t *trial) testPanel(ctx context.Context, cycle int) int {
	w := t.main.window
	p := newPanel(w, t.Model)
	for cycle < t.end && len(p.sites) < t.limits.panelProbes && ctx.Err() == nil {
		t.extend(w, cycle)
		if !w.covers(cycle) {
			break
		}
		for i, id := range t.probesIn(cycle) {
			if i%probesPerLook == 0 && ctx.Err() != nil {
				break
			}
			if len(p.sites) >= panelStretch*t.limits.panelProbes || p.members >= panelMembers {
				t.examine(ctx, p)
				p = newPanel(w, t.Model)
			}
			p.add(verdict.Probe{Wire: id, Cycle: cycle})
		}
		cycle++
	}
	t.examine(ctx, p)
	return cycle
}

// examine counts a panel's parities, and notes the wires that seem to leak.
func (t *trial) examine(ctx context.Context, p *panel) {
	if len(p.sites) == 0 || p.window.Exhausted() || ctx.Err() != nil {
		return
	}
	counters := t.budget.counters(len(p.sites))
	s := p.choose(counters)
	p.addRelations(ctx, s, t.main.only(0, pilotBatches), counters)
	found := t.measure(ctx, s.families, p.steered)
	t.noteReached(ctx, p)
	t.locate(ctx, p, found)
}

// measure counts some parities of the main window in all main batches, and in the survey.
func (t *trial) measure(ctx context.Context, families []lanes.Family, steered bool) findings {
	runs := t.budget.batches * lanes.Size
	if !steered {
		runs *= groups
	}
	t.bias = max(t.bias, bias(runs))
	if len(families) == 0 {
		return findings{}
	}
	w := t.main.window
	program := lanes.Compile(w.Graph, families, nil)
	t.tally.reset(!steered)
	kept := t.main.only(sideBatches, len(t.main.batches))
	kept.count(ctx, program, &t.tally)
	for rest := range slices.Chunk(t.batches[len(kept.batches):], t.capacity()) {
		t.bring(ctx, rest, w).count(ctx, program, &t.tally)
	}
	t.survey.count(ctx, t.main.only(reachBatches, reachBatches+t.tally.compared()), program)
	if ctx.Err() != nil {
		return findings{}
	}
	t.request.Share.record(families, &t.tally, runs)
	return findings{
		fixed:    findHits(families, &t.tally, nil, runs),
		surveyed: t.survey.hits(families, &t.tally, runs),
		runs:     runs,
	}
}

// confirmSuspects turns each suspicion into a leak, or drops it.
func (t *trial) confirmSuspects(ctx context.Context) {
	var differences []*Difference
	seen := map[*Difference]bool{}
	for id := range t.wires {
		if leak := t.wires[id].suspected; leak != nil && leak.Samples == 0 && !seen[leak.Difference] {
			seen[leak.Difference] = true
			differences = append(differences, leak.Difference)
		}
	}
	t.confirm(ctx, differences)
	var leaks []*Leak
	for id := range t.wires {
		s := &t.wires[id]
		if s.suspected != nil && s.suspected.Samples > 0 {
			leaks = append(leaks, s.suspected)
			s.leaks = true
		}
		s.suspected = nil
	}
	if leaks != nil {
		t.request.Found(leaks)
	}
}
