package incremental

import (
	"masklint/engine/masking"
	"masklint/engine/verdict"
	"masklint/incremental/internal/carry"
)

// version is a target as it was read last, with the verdicts that hold of it. It is immutable.
type version struct {
	*carry.Verdicts
	design   *Design
	question masking.Question
}

func (d *Design) asVersion(q masking.Question) carry.Version {
	return carry.Version{Task: d.task(q), Flat: d.Binding.Flat, Map: d.Map, Waivers: d.Waivers}
}

// newVersion returns one whose flagged wires are all pending.
func newVersion(d *Design, q masking.Question, labelled *verdict.Result) *version {
	return &version{Verdicts: carry.NewVerdicts(d.asVersion(q), labelled), design: d, question: q}
}

func (k *version) with(verdicts *carry.Verdicts) *version {
	return &version{Verdicts: verdicts, design: k.design, question: k.question}
}

// concluded returns the version that has a final result. k may be nil, or another version.
func (k *version) concluded(d *Design, q masking.Question, final *verdict.Result) *version {
	if k == nil || k.design.key(k.question) != d.key(q) {
		k = newVersion(d, q, final)
	}
	return &version{Verdicts: k.In(d.asVersion(q)).Settled(final), design: d, question: q}
}

// revisedShare is the largest part of the flagged wires that is worth deciding on its own.
const revisedShare = 4

func (k *version) isWorthRevising() bool {
	pending, flagged := k.Counts()
	return !k.Composed && pending*revisedShare <= flagged
}
