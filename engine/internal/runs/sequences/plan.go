package sequences

import (
	"context"
	"iter"
)

// Purpose is what a cover is tried for.
type Purpose uint8

// The purposes, in the order in which their covers come.
const (
	// ForPlainLeaks is a brief search in real runs, so that no abstract proof is wasted on a wire that leaks.
	ForPlainLeaks Purpose = iota
	// ForAbstractProof is of use only where it proves: its failures may be of no run at all.
	ForAbstractProof
	// ForExactProof forgets nothing. Its failures are suspects.
	ForExactProof
	// ForLeaks has the real runs in which to confirm those.
	ForLeaks
)

// Covers yields those that decide a question, for single probes and for tuples alike. Each is for the question as
// it then stands, so the caller takes out of it the wires that need no further cover. pay is given every cover that is
// made, and reports whether further abstract ones are affordable.
func (d *Design) Covers(ctx context.Context, q *Question, pay func(*Cover) bool) iter.Seq2[*Cover, error] {
	return func(yield func(*Cover, error) bool) {
		p := &plan{Design: d, asked: q, pay: pay, yield: yield}
		p.follow(ctx)
	}
}

type plan struct {
	*Design
	asked *Question
	pay   func(*Cover) bool
	yield func(*Cover, error) bool
}

func (p *plan) follow(ctx context.Context) {
	exact, err := p.Exact(ctx, *p.asked)
	if err != nil {
		p.yield(nil, err)
		return
	}
	p.pay(exact)
	if (exact.Complete || p.abstract(ctx)) && p.offer(exact, ForExactProof) {
		p.offerReal(ctx, ForLeaks)
	}
}

// abstract, like the other steps, reports whether the plan goes on.
func (p *plan) abstract(ctx context.Context) bool {
	// Tuples are all proved or not at all, so no leak takes a wire out of their question.
	if !p.asked.Together && !p.offerReal(ctx, ForPlainLeaks) {
		return false
	}
	for cover, err := range p.Abstractions(ctx, p.asked) {
		if err != nil {
			p.yield(nil, err)
			return false
		}
		if !p.pay(cover) {
			break
		}
		if cover.Complete && !p.offer(cover, ForAbstractProof) {
			return false
		}
	}
	return true
}

func (p *plan) offerReal(ctx context.Context, purpose Purpose) bool {
	cover, err := p.Real(ctx, *p.asked)
	if err != nil {
		p.yield(nil, err)
		return false
	}
	p.pay(cover)
	return p.offer(cover, purpose)
}

func (p *plan) offer(cover *Cover, purpose Purpose) bool {
	cover.Purpose = purpose
	return p.yield(cover, nil) && len(p.asked.Wires) > 0
}
