package reshare

import (
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/rewrite"
)

const budget = 1 << 24

// circuit has two secrets that are shared modulo a power of two. Its variables are their shares, a
// public bit, and random bits.
type circuit struct {
	*logic.Graph
	random *rand.Rand
	space  *inputs.Space
	width  int
	public logic.Lit
}

func newCircuit(seed uint64, width int) *circuit {
	c := &circuit{Graph: logic.New(), random: rand.New(rand.NewPCG(seed, 0)), space: &inputs.Space{}, width: width}
	shares := slices.Repeat([][]netlist.ID{make([]netlist.ID, width)}, 2)
	for i := range 2 {
		c.space.AddSharing(i, &masking.Secret{Sharing: masking.Sharing{Shares: shares}, Modulus: big.NewInt(1 << width)}, 0)
	}
	c.public = c.Var(c.space.Add(inputs.Variable{Class: inputs.Public}))
	return c
}

func (c *circuit) share(secret, share int) (word logic.Word) {
	for bit := range c.width {
		word = append(word, c.Var(c.space.Sharings[secret].Variable(share, bit)))
	}
	return word
}

func (c *circuit) fresh() logic.Lit {
	return c.Var(c.space.Add(inputs.Variable{Class: inputs.Random, Cycle: int32(len(c.space.Variables))}))
}

// flawed returns a literal, or once in a while its AND with some shares' bits, which the sample may well miss.
func (c *circuit) flawed(l logic.Lit) logic.Lit {
	if c.random.IntN(16) != 0 {
		return l
	}
	rare := logic.True
	for range 1 + c.random.IntN(12) {
		rare = c.And(rare, c.Var(c.random.IntN(4*c.width)).NotIf(c.random.IntN(8) == 0))
	}
	return c.Xor(l, rare)
}

func (c *circuit) sum(a, b logic.Word) logic.Word {
	sum := c.Add(a, b)
	bit := c.random.IntN(len(sum))
	sum[bit] = c.flawed(sum[bit])
	return sum
}

func (c *circuit) negated(word logic.Word) (inverse logic.Word) {
	for _, l := range word {
		inverse = append(inverse, l.Not())
	}
	return c.Add(inverse, logic.ConstantWord(big.NewInt(1), len(word)))
}

func (c *circuit) product(a, b logic.Word) logic.Word {
	product := make(logic.Word, c.width)
	for i, factor := range b {
		row := make(logic.Word, c.width)
		for j := i; j < c.width; j++ {
			row[j] = c.And(a[j-i], factor)
		}
		product = c.Add(product, row)
	}
	return product
}

// crossTerms returns a word times the first secret, computed share by share.
func (c *circuit) crossTerms() logic.Word {
	factor := c.share(1, c.random.IntN(2))
	return c.sum(c.product(factor, c.share(0, 0)), c.product(factor, c.share(0, 1)))
}

// converted returns the Boolean shares of bit 1 of the first secret, from a masked carry.
func (c *circuit) converted() logic.Word {
	x, y := c.share(0, 0), c.share(0, 1)
	mask, pad := c.fresh(), c.fresh()
	first := c.Xor(x[1], c.Xor(c.And(c.Xor(x[0], mask), y[0]), pad))
	second := c.Xor(y[1], c.Xor(c.flawed(c.And(mask, y[0])), pad))
	word := make(logic.Word, c.width)
	for i := range word {
		word[i] = c.And(first.NotIf(c.random.IntN(2) == 0), second.NotIf(c.random.IntN(2) == 0))
	}
	if c.random.IntN(8) == 0 {
		word[0] = c.And(word[0], pad)
	}
	return word
}

// observation adds a share to something that reads both, and shows some bits of that and of the inputs.
func (c *circuit) observation(hidden logic.Word) (values []logic.Lit) {
	pad := c.share(0, c.random.IntN(2))
	if c.random.IntN(3) == 0 {
		for i, other := range c.share(c.random.IntN(2), c.random.IntN(2)) {
			pad[i] = c.Mux(pad[i], other, c.public)
		}
	}
	for _, l := range c.sum(hidden, pad) {
		if c.random.IntN(3) > 0 {
			values = append(values, l)
		}
	}
	for range c.random.IntN(3) {
		values = append(values, logic.Of(c.random.IntN(len(c.Nodes))))
	}
	return values
}

type setting struct{ public, first, second int }

// enumerate shows what some values are under every assignment.
func (c *circuit) enumerate(values []logic.Lit, visit func(key setting, seen int)) {
	const lanes = 64
	var evaluated logic.Values
	for base := 0; base < 1<<len(c.space.Variables); base += lanes {
		evaluated = c.Eval(evaluated, func(number int) (word uint64) {
			for lane := range lanes {
				word |= uint64((base+lane)>>number&1) << lane
			}
			return word
		})
		for lane := range lanes {
			word := func(i int) int { return (base + lane) >> (i * c.width) }
			key := setting{word(4) & 1, (word(0) + word(1)) % (1 << c.width), (word(2) + word(3)) % (1 << c.width)}
			seen := 0
			for _, value := range values {
				seen = seen<<1 | int(evaluated.Of(value)>>lane&1)
			}
			visit(key, seen)
		}
	}
}

// leaks is the definition.
func (c *circuit) leaks(values []logic.Lit) bool {
	counts := map[setting]map[int]int{}
	c.enumerate(values, func(key setting, seen int) {
		if counts[key] == nil {
			counts[key] = map[int]int{}
		}
		counts[key][seen]++
	})
	for key, distribution := range counts {
		if !maps.Equal(distribution, counts[setting{public: key.public}]) {
			return true
		}
	}
	return false
}

// rulesUsed names what a prover has found, beyond plain pads.
func rulesUsed(p *Prover) (rules []string) {
	for _, r := range p.resharings {
		if len(r.proved) > 0 {
			rules = append(rules, "words")
		}
		for _, pivot := range r.twins.pivots {
			if pivot != nil && slices.Contains(slices.Collect(maps.Values(pivot.together)), true) {
				rules = append(rules, "twins")
			}
		}
	}
	if len(p.cofactors) > 0 {
		rules = append(rules, "cofactors")
	}
	return rules
}

func TestProofsAgreeWithEnumeration(t *testing.T) {
	used := map[string]int{}
	for seed := range uint64(1500) {
		c := newCircuit(seed, 2+int(seed%3/2))
		hidden := c.crossTerms
		if seed%2 == 0 {
			hidden = c.converted
		}
		values := c.observation(hidden())
		index := rewrite.NewIndex(c.Graph, c.space)
		index.Extend()
		p := New(c.Graph, c.space, budget)
		if index.NewSweeper().Probe(values, sweepLimit) == rewrite.Hidden || !p.Secure(values) {
			continue
		}
		if c.leaks(values) {
			t.Fatalf("seed %d: a leak was proved secure", seed)
		}
		for _, rule := range rulesUsed(p) {
			used[rule]++
		}
	}
	for _, rule := range []string{"words", "twins", "cofactors"} {
		if used[rule] < 10 {
			t.Errorf("only %d proofs used %s", used[rule], rule)
		}
	}
}

// The sample turns most wrong words away before the proof sees them, so this asks the proof alone.
func TestWordsThatStayTheSameDo(t *testing.T) {
	const seeds = 600
	proved := 0
	for seed := range uint64(seeds) {
		c := newCircuit(seed, 3)
		word := c.crossTerms()
		switch seed % 4 {
		case 0:
			word = c.sum(c.product(c.share(1, 0), c.share(0, 0)), c.product(c.share(1, 1), c.share(0, 1)))
		case 1:
			word = c.Add(c.share(1, 0), c.negated(word))
		case 2: // the carry out of a sum of shares is not still
			word = c.sum(append(c.share(0, 0), logic.False), append(c.share(0, 1), logic.False))[:2+c.random.IntN(3)]
		}
		p := New(c.Graph, c.space, budget)
		p.extend()
		if !p.resharing(0).staysSame(word) {
			continue
		}
		proved++
		if !c.isStill(word) {
			t.Fatalf("seed %d: a word that changes was proved to stay the same", seed)
		}
	}
	wantBoth(t, proved, seeds)
}

// wantBoth fails unless many cases were proved, and many were not.
func wantBoth(t *testing.T, proved, cases int) {
	t.Helper()
	if min(proved, cases-proved) < cases/6 {
		t.Errorf("%d of %d cases were proved", proved, cases)
	}
}

// isStill tries every sharing of the first secret, under 64 values of the other variables.
func (c *circuit) isStill(word logic.Word) bool {
	limit := 1 << c.width
	under := func(shares int) (values []uint64) {
		all := c.Eval(nil, func(number int) uint64 {
			if number < 2*c.width {
				return -uint64(shares >> number & 1)
			}
			return draw(number)
		})
		for _, l := range word {
			values = append(values, all.Of(l))
		}
		return values
	}
	for shares := range limit * limit {
		if !slices.Equal(under(shares), under((shares+shares/limit)%limit)) {
			return false
		}
	}
	return true
}

func TestUnknownStateIsNeverStill(t *testing.T) {
	for _, class := range []inputs.Class{inputs.State, inputs.Secret} {
		c := newCircuit(1, 2)
		unknown := c.Var(c.space.Add(inputs.Variable{Class: class, Shares: 0b11}))
		if value := c.Xor(c.share(0, 0)[0], unknown); New(c.Graph, c.space, budget).Secure([]logic.Lit{value}) {
			t.Errorf("a share hid a variable of class %d, which may be that share", class)
		}
	}
}
