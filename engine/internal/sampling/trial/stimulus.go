package trial

import (
	"math/big"
	"slices"

	"masklint/engine/inputs"
	"masklint/engine/internal/sampling/lanes"
)

// stimulus gives the variables of a window their values in one batch.
type stimulus struct {
	design *design
	window *window
	batch  batch
	state  []lanes.Block
	// dealt holds where in shares each sharing starts, plus one, once it is drawn.
	dealt  []int
	shares []lanes.Block
}

func (s *stimulus) begin(runs *sweep, i int) {
	s.design = runs.design
	s.window = runs.window
	s.batch = runs.batches[i]
	s.state = runs.states[i]
	s.shares = s.shares[:0]
	s.dealt = append(s.dealt[:0], make([]int, len(s.window.Space.Sharings))...)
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
		if s.batch.group == everyStimulus {
			drawStimuli(v, into)
		} else {
			into.Fill(s.design.public(s.batch.group, v))
		}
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
	if s.batch.mixed && !sharing.Known {
		drawSecrets(first, sharing, variables[0].Cycle)
	} else {
		first.fill(s.batch.value(sharing, variables[0].Cycle))
	}
	for offset := sharing.Width; offset < size; offset += sharing.Width {
		share := word(s.shares[start+offset:][:sharing.Width])
		s.draw(share, variables[offset:], sharing)
		first.subtract(share, sharing.Modulus)
	}
}

// draw makes a share, or a bounded mask, uniform.
func (s *stimulus) draw(w word, variables []inputs.Variable, sharing *inputs.Sharing) {
	number := s.batch.number
	if !sharing.Bounded() {
		number += s.batch.resharing
	}
	var bound *big.Int
	if sharing.Uneven() {
		bound = sharing.Modulus
	}
	w.drawBelow(bound, func(bit int, attempt uint16, into *lanes.Block) {
		stream := streamOf(&variables[bit])
		stream.Attempt = attempt
		into.Draw(stream, number)
	})
}

// drawSecrets gives each two twins a uniform value of a secret, as it is drawn in a cycle.
func drawSecrets(w word, sharing *inputs.Sharing, cycle int32) {
	clear(w)
	w = w[:sharing.Max.BitLen()]
	bound := new(big.Int).Add(sharing.Max, big.NewInt(1))
	if bound.BitLen() > len(w) {
		bound = nil
	}
	w.drawBelow(bound, func(bit int, attempt uint16, into *lanes.Block) {
		// No wire has a negative number, so these streams are those of no mask.
		stream := lanes.Stream{Subject: ^int32(sharing.Secret), Cycle: cycle, Attempt: attempt}
		into.Draw(stream, firstSecretBit+uint64(bit))
		into.Twin()
	})
}
