package frame

import "masklint/engine/verdict"

// Scope is the part of the runs that some proofs cover. The zero Scope is all of them, and so is that of no proof.
type Scope struct {
	// Cycles, unless it is 0, is how many are covered from reset.
	Cycles int
	// SteadyOnly leaves out the cycles in which the pipelines fill.
	SteadyOnly bool
	// AssumedOnly leaves out the runs that break an assumption.
	AssumedOnly bool
	// OneReset leaves out the lengths of reset that the runs list as others.
	OneReset bool
}

// Intersect returns what both cover.
func (s Scope) Intersect(other Scope) Scope {
	if s.Cycles == 0 || other.Cycles != 0 && other.Cycles < s.Cycles {
		s.Cycles = other.Cycles
	}
	s.SteadyOnly = s.SteadyOnly || other.SteadyOnly
	s.AssumedOnly = s.AssumedOnly || other.AssumedOnly
	s.OneReset = s.OneReset || other.OneReset
	return s
}

// Mark gives a result its bound and its assumptions. Nothing else does.
func (s Scope) Mark(result *verdict.Result) {
	result.BoundedCycles = s.Cycles
	result.FromPowerUp = !s.SteadyOnly
	result.Assumes = s.AssumedOnly
}
