package rewrite_test

import (
	"maps"
	"math/big"
	"math/rand/v2"

	"masklint/engine/count"
	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/rewrite"
)

// observation is some functions of two shares of a secret, three random bits and a public bit.
type observation struct {
	graph   *logic.Graph
	space   *inputs.Space
	outputs []logic.Lit
}

// The variables are the two bits of share 0, those of share 1, the random bits and the public bit.
const (
	shareBits  = 4
	randomBits = 3
	publicBit  = shareBits + randomBits
	variables  = publicBit + 1
)

// newObservation has no outputs yet. A nil modulus stands for Boolean masking.
func newObservation(modulus *big.Int) *observation {
	o := &observation{graph: logic.New(), space: &inputs.Space{}}
	shares := [][]netlist.ID{make([]netlist.ID, 2), make([]netlist.ID, 2)}
	o.space.AddSharing(0, &masking.Secret{Sharing: masking.Sharing{Shares: shares}, Modulus: modulus}, 0)
	for cycle := range int32(randomBits) {
		o.space.Add(inputs.Variable{Class: inputs.Random, Cycle: cycle})
	}
	o.space.Add(inputs.Variable{Class: inputs.Public})
	return o
}

func randomObservation(seed uint64) *observation {
	random := rand.New(rand.NewPCG(seed, 0))
	moduli := []*big.Int{nil, nil, big.NewInt(4), big.NewInt(3)}
	o := newObservation(moduli[random.IntN(len(moduli))])
	var lits []logic.Lit
	for number := range variables {
		lits = append(lits, o.graph.Var(number))
	}
	for range 6 + random.IntN(10) {
		a := lits[random.IntN(len(lits))]
		b := lits[random.IntN(len(lits))].NotIf(random.IntN(2) == 0)
		if random.IntN(4) == 0 {
			lits = append(lits, o.graph.And(a, b))
		} else {
			lits = append(lits, o.graph.Xor(a, b))
		}
	}
	o.outputs = lits[len(lits)-1-random.IntN(4):]
	return o
}

func (o *observation) sweeper() *rewrite.Sweeper {
	index := rewrite.NewIndex(o.graph, o.space)
	index.Extend()
	return index.NewSweeper()
}

// setting is what a distribution is taken under.
type setting struct{ secret, public int }

// distributions counts how often the outputs, packed into a number, have each value under each setting.
type distributions map[setting]map[int]int

func (d distributions) add(s setting, value int) {
	if d[s] == nil {
		d[s] = map[int]int{}
	}
	d[s][value]++
}

func (d distributions) equal(other distributions) bool { return maps.EqualFunc(d, other, maps.Equal) }

func (d distributions) secure() bool {
	for s, counts := range d {
		if !maps.Equal(counts, d[setting{public: s.public}]) {
			return false
		}
	}
	return true
}

// evaluate packs the outputs into a number. bit gives each variable its value in the lowest bit.
func evaluate(g *logic.Graph, outputs []logic.Lit, bit func(number int) int) (packed int) {
	values := g.Eval(nil, func(number int) uint64 { return uint64(bit(number)) })
	for i, output := range outputs {
		packed |= int(values.Of(output)&1) << i
	}
	return packed
}

// enumerate tries every sharing of every secret, with every random and public value.
func (o *observation) enumerate(g *logic.Graph, outputs []logic.Lit) distributions {
	d := distributions{}
	for vector := range 1 << variables {
		share0, share1 := vector&3, vector>>2&3
		secret := share0 ^ share1
		if modulus := o.space.Sharings[0].Modulus; modulus != nil {
			q := int(modulus.Int64())
			if share0 >= q || share1 >= q {
				continue
			}
			secret = (share0 + share1) % q
		}
		value := evaluate(g, outputs, func(number int) int { return vector >> number })
		d.add(setting{secret: secret, public: vector >> publicBit}, value)
	}
	return d
}

// enumerateQuery tries every legal secret with every valid mask. It goes by the variables' sources,
// so that a query and its parts count over the same vectors.
func enumerateQuery(q *count.Query, outputs []logic.Lit, secretBits int) distributions {
	d := distributions{}
	for vector := range 1 << variables {
		bit := func(number int) int { return vector >> q.Variables[number].Source }
		if evaluate(q.Graph, []logic.Lit{q.Valid, q.Legal}, bit) == 0b11 {
			d.add(setting{secret: vector & secretBits, public: vector >> publicBit}, evaluate(q.Graph, outputs, bit))
		}
	}
	return d
}

// secretBits marks the sources that stand for bits of the secret in a query.
func secretBits(q *count.Query) (bits int) {
	for _, v := range q.Variables {
		if v.Role == count.Secret {
			bits |= 1 << v.Source
		}
	}
	return bits
}

// simulatedFrom reports whether some bits of the shares suffice to simulate the outputs.
func (o *observation) simulatedFrom(needed []int) bool {
	neededBits := 0
	for _, number := range needed {
		neededBits |= 1 << number
	}
	// The simulator takes every other share as 0.
	actual, simulated := distributions{}, distributions{}
	for vector := range 1 << variables {
		s := setting{secret: vector % (1 << shareBits), public: vector >> publicBit}
		known := vector &^ (s.secret &^ neededBits)
		actual.add(s, evaluate(o.graph, o.outputs, func(number int) int { return vector >> number }))
		simulated.add(s, evaluate(o.graph, o.outputs, func(number int) int { return known >> number }))
	}
	return simulated.equal(actual)
}
