package reshare

import (
	"masklint/engine/inputs"
	"masklint/engine/logic"
)

// resharing knows which nodes are still when one secret gets other shares, and all else stays as it is.
type resharing struct {
	*Prover
	sharing *inputs.Sharing
	frame   *frame
	motions []motion
	// reads marks the nodes above a share, and proved those of them that are still as a word's bits.
	reads  []bool
	proved map[int]bool
	// gathered is the sample with the whole secret in share 0.
	gathered logic.Values
	inputs   map[int]uint64
	twins    twins
}

func (p *Prover) resharing(index int) *resharing {
	r := p.resharings[index]
	if r == nil {
		sharing := &p.space.Sharings[index]
		r = &resharing{Prover: p, sharing: sharing, proved: map[int]bool{}, inputs: gatheredSample(sharing)}
		p.resharings[index] = r
		r.extendSample()
		r.findWords()
		r.frame = r.newFrame(func(node int) motion { return r.motions[node] })
	}
	r.extendSample()
	r.extendMotions()
	return r
}

// gather returns, for each variable of a sharing, what it is once the whole secret is in share 0. A function
// that this never changes is the same under all sharings of a secret.
func gather(g *logic.Graph, s *inputs.Sharing) map[int]logic.Lit {
	gathered := map[int]logic.Lit{}
	secret := make(logic.Word, s.Width)
	for share := range s.Count {
		word := make(logic.Word, s.Width)
		for bit := range word {
			word[bit] = g.Var(s.Variable(share, bit))
			gathered[s.Variable(share, bit)] = logic.False
		}
		if s.Modulus == nil {
			secret = g.XorWords(secret, word)
		} else {
			secret = g.Add(secret, word)
		}
	}
	for bit, l := range secret {
		gathered[s.Variable(0, bit)] = l
	}
	return gathered
}

// gatheredSample gathers the values that the sample has for a sharing's variables.
func gatheredSample(s *inputs.Sharing) map[int]uint64 {
	g := logic.New()
	gathered := gather(g, s)
	values := g.Eval(nil, draw)
	sample := map[int]uint64{}
	for variable, l := range gathered {
		sample[variable] = values.Of(l)
	}
	return sample
}

func (r *resharing) extendSample() {
	r.gathered = r.graph.EvalRest(r.gathered, func(variable int) uint64 {
		if value, isShare := r.inputs[variable]; isShare {
			return value
		}
		return draw(variable)
	})
	r.work += len(r.graph.Nodes) - len(r.reads)
	r.reads = r.graph.AboveRest(r.reads, r.isShare)
}

// isShare reports whether a variable is one of the sharing's.
func (r *resharing) isShare(variable int) bool {
	_, found := r.inputs[variable]
	return found
}

// change has a bit for each evaluation in which a node's value changes.
func (r *resharing) change(node int) uint64 { return r.sample[node] ^ r.gathered[node] }

func (r *resharing) extendMotions() {
	for node := len(r.motions); node < len(r.graph.Nodes); node++ {
		m := isSummed // a share's bit
		switch n := r.graph.Nodes[node]; {
		case !r.reads[node] || r.proved[node]:
			m = isStill
		case n.IsGate():
			m = through(n.Kind, r.motions[n.A.Node()], r.motions[n.B.Node()])
		}
		r.motions = append(r.motions, m)
	}
}

// remove returns the values that are still, if there are others and the shares hide them.
func (r *resharing) remove(values []logic.Lit) (still []logic.Lit, hidden bool) {
	still, hidden = r.frame.remove(values)
	if hidden {
		return still, true
	}
	for _, p := range r.pivotsBelow(values) {
		still, hidden = p.remove(values)
		if hidden {
			return still, true
		}
	}
	return nil, false
}
