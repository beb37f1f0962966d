// Package inputs describes the variables of an unrolled circuit: how each is distributed.
package inputs

import (
	"math"
	"math/big"

	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// Class is how a variable is drawn.
type Class uint8

// The classes.
const (
	Public Class = iota // chosen by the adversary
	Random              // uniform and independent
	Share               // a bit of a sharing
	// State is a register's content in cycle 0, after any history. It is some function of the
	// shares in its label, of public values, and of random bits drawn before that cycle.
	State
)

// Held is the Cycle of a variable that is the same throughout.
const Held = math.MinInt32 / 4

// Variable is one input bit, from one cycle on.
type Variable struct {
	Class Class
	Wire  netlist.ID
	Cycle int32
	// Shares has a bit for each share index that the variable depends on.
	Shares uint32
	// Randomised is set for State that a random bit reaches.
	Randomised bool
	// Sharing indexes Space.Sharings, for a Share.
	Sharing int32
}

// Sharing is one drawing of a secret. Its variables are numbered share by share from First.
type Sharing struct {
	Secret       int
	First        int
	Count, Width int
	// Modulus is nil under Boolean masking. Width leaves out the bits that it makes zero.
	Modulus *big.Int
	// Max is the secret's largest value.
	Max *big.Int
	// Known is set if the adversary has the secret's value.
	Known bool
}

// Variable returns the number of a share's bit.
func (s *Sharing) Variable(share, bit int) int { return s.First + share*s.Width + bit }

// Locate is the inverse of Variable.
func (s *Sharing) Locate(variable int) (share, bit int) {
	return (variable - s.First) / s.Width, (variable - s.First) % s.Width
}

// Uneven reports whether the modulus is no power of two, so that a share's bits are not uniform.
func (s *Sharing) Uneven() bool { return s.Modulus != nil && s.Modulus.BitLen() == s.Width }

// Entangled reports which bit positions may tell something about the secret, given the variables
// that are present. Where Uneven is false, the shares' bits at all other positions are uniform,
// and independent of the secret and of everything else that is present.
//
// Boolean: positions are shared independently, and any proper subset of one is uniform.
// Modulo 2^k: given all lower positions, the bits at one position are uniform but for their XOR;
// so, from the top down, each position that lacks a share is uniform, until one is complete.
// Any other modulus: the other shares are independent of the secret if one is missing altogether.
func (s *Sharing) Entangled(present func(variable int) bool) (positions []bool, some bool) {
	positions = make([]bool, s.Width)
	if s.Uneven() {
		some = s.everyShare(func(share int) bool {
			for bit := range s.Width {
				if present(s.Variable(share, bit)) {
					return true
				}
			}
			return false
		})
	}
	for bit := s.Width - 1; bit >= 0; bit-- {
		if s.Uneven() || s.Modulus != nil && some {
			positions[bit] = some
			continue
		}
		positions[bit] = s.everyShare(func(share int) bool { return present(s.Variable(share, bit)) })
		some = some || positions[bit]
	}
	return positions, some
}

func (s *Sharing) everyShare(holds func(share int) bool) bool {
	for share := range s.Count {
		if !holds(share) {
			return false
		}
	}
	return true
}

// Space numbers the variables.
type Space struct {
	Variables []Variable
	Sharings  []Sharing
}

// Add returns the number of a new variable.
func (s *Space) Add(v Variable) int {
	s.Variables = append(s.Variables, v)
	return len(s.Variables) - 1
}

// AddSharing draws a secret anew, and returns the index of its sharing.
func (s *Space) AddSharing(index int, secret *masking.Secret, cycle int32) int {
	sharing := Sharing{
		Secret:  index,
		First:   len(s.Variables),
		Count:   len(secret.Shares),
		Width:   len(secret.Shares[0]),
		Modulus: secret.Modulus,
		Known:   secret.Known,
	}
	limit := secret.Modulus
	if limit == nil {
		limit = new(big.Int).Lsh(big.NewInt(1), uint(sharing.Width))
	}
	sharing.Max = new(big.Int).Sub(limit, big.NewInt(1))
	sharing.Width = sharing.Max.BitLen()
	if secret.Max != nil && secret.Max.Cmp(sharing.Max) < 0 {
		sharing.Max = secret.Max
	}
	for share, wires := range secret.Shares {
		for _, wire := range wires[:sharing.Width] {
			s.Add(Variable{Class: Share, Wire: wire, Cycle: cycle, Shares: 1 << share, Sharing: int32(len(s.Sharings))})
		}
	}
	s.Sharings = append(s.Sharings, sharing)
	return len(s.Sharings) - 1
}

// WithWholeSharings adds to some variables all the others of each sharing among them.
func (s *Space) WithWholeSharings(variables []int) []int {
	whole := map[int32]bool{}
	for _, variable := range variables {
		if v := s.Variables[variable]; v.Class == Share && !whole[v.Sharing] {
			whole[v.Sharing] = true
			sharing := &s.Sharings[v.Sharing]
			for i := range sharing.Count * sharing.Width {
				variables = append(variables, sharing.First+i)
			}
		}
	}
	return variables
}
