package inputs

import (
	"math/big"
	"slices"
)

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
	// Streaming is set if the secret has another such drawing in every cycle.
	Streaming bool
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
	if s.Uneven() {
		some = !s.Bounded() && s.everyShare(func(share int) bool { return s.someBit(share, present) })
		return slices.Repeat([]bool{some}, s.Width), some
	}
	positions = make([]bool, s.Width)
	for bit := s.Width - 1; bit >= 0; bit-- {
		carriesIntoEntangled := s.Modulus != nil && some
		positions[bit] = carriesIntoEntangled ||
			s.everyShare(func(share int) bool { return present(s.Variable(share, bit)) })
		some = some || positions[bit]
	}
	return positions, some
}

// EntangledAmong is Entangled, given a list that has all present variables, and may have those of other
// sharings. Its time does not grow with the width of a Boolean secret.
func (s *Sharing) EntangledAmong(variables []int, present func(variable int) bool) (positions []bool, some bool) {
	if s.Modulus != nil {
		return s.Entangled(present)
	}
	positions = make([]bool, s.Width)
	for _, variable := range variables {
		if bit := variable - s.First; 0 <= bit && bit < s.Width {
			positions[bit] = s.everyShare(func(share int) bool { return present(s.Variable(share, bit)) })
			some = some || positions[bit]
		}
	}
	return positions, some
}

func (s *Sharing) someBit(share int, present func(variable int) bool) bool {
	for bit := range s.Width {
		if present(s.Variable(share, bit)) {
			return true
		}
	}
	return false
}

func (s *Sharing) everyShare(holds func(share int) bool) bool {
	for share := range s.Count {
		if !holds(share) {
			return false
		}
	}
	return true
}
