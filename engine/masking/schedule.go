package masking

import "masklint/engine/netlist"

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
