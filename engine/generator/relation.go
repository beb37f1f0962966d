package generator

import (
	"math/big"
	"slices"
)

// Every LFSR's bits are related over enough draws, so only two kinds of relation count: one of two bits,
// and any linear one within two draws. An LFSR has neither if it takes a step for each bit that it gives,
// has twice as many bits of state, and does not repeat within maxLag draws.
const (
	maxLag = 64
	// blockBits is how many bits are searched together. Their two draws have 62 unknowns fewer than the
	// equations that a lane gives, so a relation holds by chance with probability 2^-62.
	blockBits = 64
)

// findRelation returns a flaw in the traces of a mask's bits, or nil.
func findRelation(traces []*big.Int, mask int) *Flaw {
	terms := findPair(traces)
	for first := 0; terms == nil && first < len(traces); first += blockBits {
		terms = findParity(traces, first)
	}
	for i := range terms {
		terms[i].Mask = mask
	}
	switch {
	case terms == nil:
		return nil
	case len(terms) == 1:
		return &Flaw{Kind: Standing, Term: terms[0]}
	}
	return &Flaw{Kind: Related, Term: terms[0], Sources: terms[1:]}
}

func ones(count int) *big.Int {
	one := big.NewInt(1)
	return new(big.Int).Sub(new(big.Int).Lsh(one, uint(count)), one)
}

// window returns a bit's values as they were some draws before each of the last ones. all has a 1 for each of those.
func window(trace *big.Int, lag int, all *big.Int) *big.Int {
	shifted := new(big.Int).Rsh(trace, uint(drawCount-all.BitLen()-lag))
	return shifted.And(shifted, all)
}

// findPair returns a bit that is constant, or else one with the latest that it repeats or inverts.
func findPair(traces []*big.Int) []Term {
	all := ones(drawCount - maxLag)
	present := map[string]int{}
	for lag := 0; lag <= maxLag; lag++ {
		for bit, trace := range traces {
			values := window(trace, lag, all)
			if values.Bit(0) == 1 {
				values.Xor(values, all)
			}
			key := string(values.Bytes())
			later, repeats := present[key]
			switch {
			case lag == 0 && values.Sign() == 0:
				return []Term{{Bit: bit}}
			case repeats:
				return []Term{{Bit: later}, {Bit: bit, Lag: lag}}
			case lag == 0:
				present[key] = bit
			}
		}
	}
	return nil
}

// sum is the XOR of some terms, which have a bit each in members.
type sum struct{ values, members *big.Int }

// findParity returns bits of one block whose XOR is constant, by Gaussian elimination. The first is of the
// later draw, and those of the earlier one come next.
func findParity(traces []*big.Int, first int) []Term {
	all := ones(drawCount - 1)
	byTopBit := map[int]sum{all.BitLen(): {values: all, members: new(big.Int)}}
	var terms []Term
	for _, lag := range []int{0, 1} {
		for bit := first; bit < min(first+blockBits, len(traces)); bit++ {
			s := sum{values: window(traces[bit], lag, all), members: new(big.Int).SetBit(new(big.Int), len(terms), 1)}
			terms = append(terms, Term{Bit: bit, Lag: lag})
			s.reduce(byTopBit)
			if s.values.Sign() == 0 {
				members := s.among(terms)
				slices.Reverse(members[1:])
				return members
			}
			byTopBit[s.values.BitLen()] = s
		}
	}
	return nil
}

func (s sum) reduce(byTopBit map[int]sum) {
	for {
		pivot, found := byTopBit[s.values.BitLen()]
		if !found {
			return
		}
		s.values.Xor(s.values, pivot.values)
		s.members.Xor(s.members, pivot.members)
	}
}

func (s sum) among(terms []Term) (members []Term) {
	for i, term := range terms {
		if s.members.Bit(i) == 1 {
			members = append(members, term)
		}
	}
	return members
}
