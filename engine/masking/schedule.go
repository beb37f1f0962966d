package masking

import (
	"slices"

	"masklint/engine/netlist"
)

// Scheduled gives a public input's value in each cycle from 0. The last value holds from then on.
type Scheduled struct {
	Input  netlist.ID
	Values []Level
	// InReset gives the values in the last cycles of reset. Where it gives none, the first of Values holds.
	InReset []Level
}

// At returns the level in a cycle, which is negative during reset.
func (s *Scheduled) At(cycle int) Level {
	if cycle < 0 && -cycle <= len(s.InReset) {
		return s.InReset[len(s.InReset)+cycle]
	}
	if len(s.Values) == 0 {
		return Any
	}
	return s.Values[min(max(cycle, 0), len(s.Values)-1)]
}

// IsFree reports whether the adversary picks a public input in a cycle: whether it is no reset, nor scheduled.
func (s *Spec) IsFree(input netlist.ID, cycle int) bool {
	isReset := func(r Reset) bool { return r.Input == input }
	isScheduled := func(own Scheduled) bool { return own.Input == input && own.At(cycle) != Any }
	return !slices.ContainsFunc(s.Resets, isReset) && !slices.ContainsFunc(s.Schedule, isScheduled)
}

// Level is what an input carries in one cycle.
type Level uint8

// The levels. The adversary picks Any.
const (
	Any Level = iota
	Low
	High
)

// LevelOf returns High or Low.
func LevelOf(high bool) Level {
	if high {
		return High
	}
	return Low
}
