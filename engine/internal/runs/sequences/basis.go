package sequences

import (
	"math/big"
	"math/bits"
)

// prime is the modulus of all weights. A dependence modulo it is one over the rationals, unless it divides a
// determinant. It has no pattern that sums of powers of two could meet, so that is as unlikely as equal hashes.
const prime = 0x6a09e667f3bcc907

// vector has its entries that are not 0, in ascending order of their states.
type vector []entry

type entry struct{ state, weight uint64 }

func times(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return bits.Rem64(high, low, prime)
}

// plus returns v + factor * other.
func (v vector) plus(factor uint64, other vector) vector {
	sum := make(vector, 0, len(v)+len(other))
	for _, e := range other {
		for len(v) > 0 && v[0].state < e.state {
			sum = append(sum, v[0])
			v = v[1:]
		}
		e.weight = times(e.weight, factor)
		if len(v) > 0 && v[0].state == e.state {
			e.weight = (e.weight + v[0].weight) % prime
			v = v[1:]
		}
		if e.weight != 0 {
			sum = append(sum, e)
		}
	}
	return append(sum, v...)
}

// basis is in echelon form: each row is kept under its first state, whose weight is 1.
type basis struct{ rows map[uint64]vector }

// add reports whether a vector is independent of the basis, and if so takes it in.
func (b *basis) add(v vector, work *int) bool {
	for len(v) > 0 && b.rows[v[0].state] != nil {
		v = v.plus(prime-v[0].weight, b.rows[v[0].state])
		*work += len(v) + 1
	}
	if len(v) == 0 {
		return false
	}
	if b.rows == nil {
		b.rows = map[uint64]vector{}
	}
	inverse := new(big.Int).ModInverse(new(big.Int).SetUint64(v[0].weight), new(big.Int).SetUint64(prime))
	b.rows[v[0].state] = vector(nil).plus(inverse.Uint64(), v)
	return true
}
