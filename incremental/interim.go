package incremental

import (
	"slices"
	"time"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/verdict"
	"masklint/internal/present/finding"
)

// underWay is a target that has been read, and whose analysis has not ended. It is immutable.
type underWay struct {
	design   *Design
	question masking.Question
	// known is the engine's latest interim result, if it gave one.
	known *verdict.Result
}

// failures returns the origins that are decided. The others stand for what the engine has yet to look at.
func (u underWay) failures() []verdict.Origin {
	if u.known == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(u.known.Origins), func(o verdict.Origin) bool {
		return o.Verdict < verdict.Violated
	})
}

// describe gives what is known as an answer that is marked as interim, and is never secure.
func (u underWay) describe() (t *finding.Target, err error) {
	defer recoverError(&err)
	result := u.design.asInterim(u.question, u.known)
	result.Origins = u.failures()
	result.Unfinished = nil
	result.Part = nil
	return u.design.describeInterim(u.question, result), nil
}

// asInterim is engine.AsInterim for the design.
func (d *Design) asInterim(q masking.Question, known *verdict.Result) *verdict.Result {
	return engine.AsInterim(engine.Task{Netlist: d.Binding.Flat.Netlist, Spec: d.Binding.Spec, Question: q}, known)
}

func (d *Design) describeInterim(q masking.Question, interim *verdict.Result) *finding.Target {
	t := d.describe(q, interim)
	d.Policy().Apply(t)
	return t
}

// describeWithin gives up after a time, and then returns nil.
func (u underWay) describeWithin(limit time.Duration) *finding.Target {
	described := make(chan *finding.Target, 1)
	go func() {
		t, _ := u.describe() // without an answer, the report names the target as not checked
		described <- t
	}()
	select {
	case t := <-described:
		return t
	case <-time.After(limit):
		return nil
	}
}
