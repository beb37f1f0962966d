package selfcheck

import (
	"math/big"

	"masklint/engine/logic"
)

// prover states a claim's negation on the word operations that the engine itself uses.
type prover struct {
	*logic.Graph
	variables int
}

// word returns new variables.
func (p *prover) word(width int) (w logic.Word) {
	for range width {
		w = append(w, p.Var(p.variables))
		p.variables++
	}
	return w
}

// differ holds where two words are not equal.
func (p *prover) differ(a, b logic.Word) logic.Lit {
	some := logic.False
	for i := range a {
		some = p.Or(some, p.Xor(a[i], b[i]))
	}
	return some
}

func constant(value int64, width int) logic.Word { return logic.ConstantWord(big.NewInt(value), width) }

// The moduli of ML-KEM and ML-DSA.
const (
	kemModulus = 3329
	dsaModulus = 8380417
)

// forModuli holds where a claim fails for some secret and mask below q, for ML-KEM's or ML-DSA's q.
func (p *prover) forModuli(fails func(x, mask logic.Word, q *big.Int) logic.Lit) logic.Lit {
	some := logic.False
	for _, q := range []int64{kemModulus, dsaModulus} {
		largest := big.NewInt(q - 1)
		x := p.word(largest.BitLen())
		mask := p.word(largest.BitLen())
		inRange := p.And(p.AtMost(x, largest), p.AtMost(mask, largest))
		some = p.Or(some, p.And(inRange, fails(x, mask, big.NewInt(q))))
	}
	return some
}

// A modulus so small that a claim can range over every wire, and the bits of its residues.
const (
	smallModulus = 5
	smallWidth   = 3
)

// smallWire is a function of two shares modulo smallModulus.
type smallWire func(share, mask int64) logic.Lit

// changes says of a wire whether its value, and its distribution, change with the secret.
func (p *prover) changes(wire smallWire) (value, distribution logic.Lit) {
	firstValues, firstCount := p.tabulate(wire, 0)
	for secret := int64(1); secret < smallModulus; secret++ {
		values, count := p.tabulate(wire, secret)
		value = p.Or(value, p.differ(values, firstValues))
		distribution = p.Or(distribution, p.differ(count, firstCount))
	}
	return value, distribution
}

// tabulate returns a wire's value under each mask, and the number of its ones.
func (p *prover) tabulate(wire smallWire, secret int64) (values, count logic.Word) {
	count = constant(0, smallWidth)
	for mask := range int64(smallModulus) {
		share := p.SubMod(constant(secret, smallWidth), constant(mask, smallWidth), big.NewInt(smallModulus))
		value := wire(valueOf(share), mask)
		values = append(values, value)
		count = p.Add(count, logic.Word{value, logic.False, logic.False})
	}
	return values, count
}

// valueOf is the inverse of constant.
func valueOf(w logic.Word) (value int64) {
	for i, bit := range w {
		if bit == logic.True {
			value |= 1 << i
		}
	}
	return value
}
