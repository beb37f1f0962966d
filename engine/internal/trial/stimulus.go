package trial

import (
	"math/big"
	"slices"

	"masklint/engine/inputs"
	"masklint/engine/internal/lanes"
)

// stimulus gives the variables of a window their values in one batch.
type stimulus struct {
	window *window
	batch  batch
	state  []lanes.Block
	// dealt holds where in shares each sharing starts, plus one, once it is drawn.
	dealt  []int
	shares []lanes.Block
}

func (s *stimulus) begin(w *window, b batch, state []lanes.Block) {
	s.window = w
	s.batch = b
	s.state = state
	s.shares = s.shares[:0]
	s.dealt = append(s.dealt[:0], make([]int, len(w.Space.Sharings))...)
}

func streamOf(v *inputs.Variable) lanes.Stream {
	return lanes.Stream{Subject: int32(v.Wire), Cycle: v.Cycle}
}

func (s *stimulus) load(variable int, into *lanes.Block) {
	space := s.window.Space
	switch v := &space.Variables[variable]; v.Class {
	case inputs.Random:
		into.Draw(streamOf(v), s.batch.number)
	case inputs.Public:
		into.Fill(s.batch.public(v))
	case inputs.Share:
		sharing := &space.Sharings[v.Sharing]
		if s.dealt[v.Sharing] == 0 {
			s.dealt[v.Sharing] = len(s.shares) + 1
			s.deal(sharing)
		}
		*into = s.shares[s.dealt[v.Sharing]-1+variable-sharing.First]
	case inputs.State:
		if s.window.cut == nil {
			// The steady state's unknown registers reach no probe that is tested, only idle inputs of a witness.
			into.Fill(false)
		} else {
			*into = s.state[variable-s.window.firstState]
		}
	}
}

// deal draws all shares but the first, which is the secret less the others.
func (s *stimulus) deal(sharing *inputs.Sharing) {
	start, size := len(s.shares), sharing.Count*sharing.Width
	s.shares = slices.Grow(s.shares, size)[:start+size]
	variables := s.window.Space.Variables[sharing.First:]
	first := word(s.shares[start:][:sharing.Width])
	if sharing.Bounded() {
		s.draw(first, variables, sharing)
		return
	}
	first.fill(s.batch.value(sharing, variables[0].Cycle))
	for offset := sharing.Width; offset < size; offset += sharing.Width {
		share := word(s.shares[start+offset:][:sharing.Width])
		s.draw(share, variables[offset:], sharing)
		first.subtract(share, sharing.Modulus)
	}
}

// draw makes a word uniform below the modulus: it draws again in each run in which it is not below.
func (s *stimulus) draw(w word, variables []inputs.Variable, sharing *inputs.Sharing) {
	for bit := range w {
		w[bit].Draw(streamOf(&variables[bit]), s.batch.number)
	}
	if !sharing.Uneven() {
		return
	}
	var again lanes.Block
	for attempt := uint16(1); ; attempt++ {
		rejected := w.atLeast(sharing.Modulus)
		if rejected == (lanes.Block{}) {
			return
		}
		for bit := range w {
			stream := streamOf(&variables[bit])
			stream.Attempt = attempt
			again.Draw(stream, s.batch.number)
			for i := range again {
				w[bit][i] ^= again[i] & rejected[i]
			}
		}
	}
}

// word is a number in each run, least significant bit first.
type word []lanes.Block

func (w word) fill(value *big.Int) {
	for bit := range w {
		w[bit].Fill(value.Bit(bit) == 1)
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
