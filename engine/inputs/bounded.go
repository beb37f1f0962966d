package inputs

import (
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// NoSecret is the Secret of a sharing that stands for a bounded random word. Such a word is drawn
// like one share modulo its bound, so it is a sharing with a Count of 1, and has no share index.
const NoSecret = -1

// Bounded reports whether the sharing is a bounded random word.
func (s *Sharing) Bounded() bool { return s.Secret == NoSecret }

// AddBounded draws a word whose modulus is no power of two, and returns the index of its sharing.
func (s *Space) AddBounded(word *masking.BoundedRandom, cycle int32) int {
	oneShare := masking.Sharing{Shares: [][]netlist.ID{word.Bits}}
	return s.AddSharing(NoSecret, &masking.Secret{Sharing: oneShare, Modulus: word.Modulus}, cycle)
}

// IsBounded reports whether a variable is a bit of a bounded random word.
func (s *Space) IsBounded(variable int) bool {
	v := &s.Variables[variable]
	return v.Class == Share && s.Sharings[v.Sharing].Bounded()
}

// IsRandom reports whether a variable is a random bit, or a bit of a bounded random word.
func (s *Space) IsRandom(variable int) bool {
	return s.Variables[variable].Class == Random || s.IsBounded(variable)
}
