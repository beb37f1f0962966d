package logic

import "math/big"

// Word is an unsigned number, least significant bit first.
type Word []Lit

// ConstantWord returns the low bits of value.
func ConstantWord(value *big.Int, width int) Word {
	w := make(Word, width)
	for i := range w {
		w[i] = Constant(value.Bit(i) == 1)
	}
	return w
}

// XorWords returns a ^ b for words of one width.
func (g *Graph) XorWords(a, b Word) Word {
	result := make(Word, len(a))
	for i := range a {
		result[i] = g.Xor(a[i], b[i])
	}
	return result
}

// Add returns a + b for words of one width, without the last carry.
func (g *Graph) Add(a, b Word) Word {
	sum, carry := make(Word, len(a)), False
	for i := range a {
		differ := g.Xor(a[i], b[i])
		sum[i] = g.Xor(differ, carry)
		carry = g.Or(g.And(a[i], b[i]), g.And(differ, carry))
	}
	return sum
}

// Sub returns a - b for words of one width, and whether it wrapped.
func (g *Graph) Sub(a, b Word) (difference Word, borrow Lit) {
	difference = make(Word, len(a))
	for i := range a {
		differ := g.Xor(a[i], b[i])
		difference[i] = g.Xor(differ, borrow)
		borrow = g.Mux(borrow, b[i], differ)
	}
	return difference, borrow
}

// SubMod returns (a - b) mod modulus, for a and b below a modulus that fits their width.
func (g *Graph) SubMod(a, b Word, modulus *big.Int) Word {
	difference, wrapped := g.Sub(a, b)
	// In two's complement, adding the modulus is subtracting its negation.
	correction := ConstantWord(new(big.Int).Neg(modulus), len(a))
	for i := range correction {
		correction[i] = g.And(correction[i], wrapped)
	}
	difference, _ = g.Sub(difference, correction)
	return difference
}

// AtMost returns w <= bound.
func (g *Graph) AtMost(w Word, bound *big.Int) Lit {
	if bound.BitLen() > len(w) {
		return True
	}
	atMost := True
	for i, bit := range w {
		if bound.Bit(i) == 1 {
			atMost = g.Or(bit.Not(), atMost)
		} else {
			atMost = g.And(bit.Not(), atMost)
		}
	}
	return atMost
}
