package trial

import (
	"math/big"

	"masklint/engine/internal/sampling/lanes"
)

// word is a number in each run, least significant bit first.
type word []lanes.Block

func (w word) fill(value *big.Int) {
	for bit := range w {
		w[bit].Fill(value.Bit(bit) == 1)
	}
}

// drawBelow makes a word uniform below a bound, which may be nil: it draws again in each run in which it is not below.
func (w word) drawBelow(bound *big.Int, draw func(bit int, attempt uint16, into *lanes.Block)) {
	for bit := range w {
		draw(bit, 0, &w[bit])
	}
	if bound == nil {
		return
	}
	var again lanes.Block
	for attempt := uint16(1); ; attempt++ {
		rejected := w.atLeast(bound)
		if rejected == (lanes.Block{}) {
			return
		}
		for bit := range w {
			draw(bit, attempt, &again)
			for i := range again {
				w[bit][i] ^= again[i] & rejected[i]
			}
		}
	}
}

// atLeast marks the runs in which the word is not below a number of its own width.
func (w word) atLeast(bound *big.Int) (marked lanes.Block) {
	marked.Fill(true)
	for bit := range w {
		one := -uint64(bound.Bit(bit))
		for i := range marked {
			marked[i] = majority(marked[i], w[bit][i], ^one)
		}
	}
	return marked
}

// subtract takes another word away, modulo a number, or bit by bit if that is nil.
func (w word) subtract(other word, modulus *big.Int) {
	if modulus == nil {
		for bit := range w {
			w[bit].Xor(&other[bit])
		}
		return
	}
	var borrow, carry lanes.Block
	for bit := range w {
		for i, a := range &w[bit] {
			w[bit][i] = a ^ other[bit][i] ^ borrow[i]
			borrow[i] = majority(^a, other[bit][i], borrow[i])
		}
	}
	// A difference below 0 gets the modulus back.
	for bit := range w {
		one := -uint64(modulus.Bit(bit))
		for i, a := range &w[bit] {
			w[bit][i] = a ^ one&borrow[i] ^ carry[i]
			carry[i] = majority(a, one&borrow[i], carry[i])
		}
	}
}

func majority(a, b, c uint64) uint64 { return a&b | c&(a|b) }
