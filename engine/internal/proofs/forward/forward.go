// Package forward proves a run from reset one cycle at a time. It keeps only a summary of the
// registers, so its memory does not grow with the cycles, and what it proves of one cycle does not
// depend on how many follow. It finds no leaks: what it cannot prove is open.
package forward

import (
	"cmp"
	"context"
	"slices"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"github.com/zeebo/xxh3"

	"masklint/engine/decide"
	"masklint/engine/internal/probeset"
	"masklint/engine/internal/proofs/summary"
	"masklint/engine/internal/runs/control"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/parallel"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// Prover takes the cycles of one run in order. It is for one goroutine.
type Prover struct {
	// Effort multiplies the budget of each window. 0 stands for 1.
	Effort int
	// Stages gives each wire the last stage that one of its proofs has needed.
	Stages []verdict.Stage

	run       *unroll.Unroller
	model     masking.Model
	wires     []netlist.ID
	memo      *decide.Memo
	abandoned []bool

	window *window
	// stuck is set if the state after the window was too large to unroll. Nothing is proved from then on.
	stuck      bool
	recent     recent
	outlook    outlook
	summariser summary.Summariser
	summaries  *simplelru.LRU[xxh3.Uint128, *summary.Summary]
	digest     digest
	// surveyed gives a cycle in which the probes saw what a digest stands for, and unsummarised has
	// the wires that the summary left open then.
	surveyed     map[xxh3.Uint128]int
	unsummarised probeset.Set
	// windowSteps is what a survey of a window gets.
	windowSteps int

	// cycle is the next to be proved, and open has the wires that the earlier ones have left.
	cycle int
	open  probeset.Set
	// states gives the cycle in which the design was in a state. Once one comes back, period is set.
	states map[xxh3.Uint128]int
	period period
}

// period says that the summaries repeat after some cycles, from a first one on.
type period struct{ first, cycles int }

// rememberedSummaries is enough for the rounds of a serial cipher.
const rememberedSummaries = 40

// New returns a prover for some wires of a run from reset, in ascending order.
func New(run *unroll.Unroller, model masking.Model, wires []netlist.ID, memo *decide.Memo) *Prover {
	summaries, _ := simplelru.NewLRU[xxh3.Uint128, *summary.Summary](rememberedSummaries, nil) // the size is valid
	p := &Prover{
		Stages:      make([]verdict.Stage, len(run.Netlist.Gates)),
		run:         run,
		model:       model,
		wires:       wires,
		memo:        memo,
		abandoned:   make([]bool, len(run.Netlist.Gates)),
		recent:      newRecent(run.Netlist, run.First()),
		outlook:     outlook{u: run, model: model, probed: wires, run: control.NewRun(run.Netlist, run.Spec)},
		summaries:   summaries,
		surveyed:    map[xxh3.Uint128]int{},
		windowSteps: mostWindowSteps,
		states:      map[xxh3.Uint128]int{},
	}
	p.openWindow(&start{cycle: run.First()})
	return p
}

// Next proves one more cycle, from 0 on, and returns the wires that stay open in it.
func (p *Prover) Next(ctx context.Context) (open []netlist.ID, err error) {
	if err := p.reach(ctx); err != nil {
		return nil, err
	}
	if p.repeats() {
		open = p.open.In(p.cycle - p.period.cycles)
	} else {
		open, err = p.proveAndSummarise(ctx)
	}
	if err != nil {
		return nil, err
	}
	p.open.Put(p.cycle, open)
	p.cycle++
	return open, nil
}

// proveAndSummarise does both at once, since each is mostly the work of one core.
func (p *Prover) proveAndSummarise(ctx context.Context) (open []netlist.ID, err error) {
	if p.stuck {
		return slices.Clone(p.wires), nil
	}
	jobs := []func(){p.summariseNext, func() { open, err = p.prove(ctx) }}
	parallel.For(ctx, len(jobs), func(_, i int) { jobs[i]() })
	return open, cmp.Or(ctx.Err(), err)
}

// Abandon says that a wire leaks, so that no further work is spent on proofs for it.
func (p *Prover) Abandon(id netlist.ID) {
	p.abandoned[id] = true
	p.recent.failed[id] = true
}

// Period returns the cycle from which the proofs so far repeat for ever, if they do. It must be the last call.
func (p *Prover) Period(ctx context.Context) (first int, repeats bool, err error) {
	err = p.reach(ctx)
	return p.cycle - p.period.cycles, p.repeats(), err
}

// repeats reports whether the proofs of the cycle one period ago hold of the present one.
//
// A summary holds of the true state, and from the spec's last event on all cycles draw their inputs
// alike. So if two such cycles have one summary, each proof that started from the first, or from a
// later one, holds a period later too, and so on for ever.
func (p *Prover) repeats() bool {
	earlier := p.cycle - p.period.cycles
	if p.period.cycles == 0 || earlier < 0 {
		return false
	}
	if p.recent.lastProof >= earlier {
		return earlier-p.recent.span() >= p.period.first
	}
	return p.run.Earlier(earlier, p.model) >= p.period.first
}

// reach moves the window to the present cycle, unless that only repeats an earlier one.
func (p *Prover) reach(ctx context.Context) error {
	stationary := p.run.LastEvent()
	for p.window.start.cycle < p.run.Earlier(p.cycle, p.model) && !p.stuck && !p.repeats() && ctx.Err() == nil {
		state := p.advance()
		cycle := p.window.start.cycle
		switch earlier, seen := p.states[state]; {
		case p.period.cycles > 0 || cycle < stationary:
		case seen:
			p.period = period{first: earlier, cycles: cycle - earlier}
		default:
			p.states[state] = cycle
		}
	}
	return ctx.Err()
}
