package tuplesearch

import (
	"maps"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine/decide"
	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// The variables of a puzzle are three shares of each of two secrets, two fresh bits, a bit of the
// past, a word below 3, and unknown state, which in truth is the bit of the past.
const (
	puzzleShares = 3
	shareBits    = 2 * puzzleShares
	pastBit      = shareBits + 2
	wordBits     = pastBit + 1
	stateBit     = wordBits + 2
	puzzleProbes = 7
)

// puzzle is some probes on random functions.
type puzzle struct {
	u      *unroll.Unroller
	probes []*probe
	// seen holds what each probe sees, by the value of the shares and then of the masks.
	seen map[*probe][][]int
}

func newPuzzle(seed uint64) *puzzle {
	random := rand.New(rand.NewPCG(seed, 0))
	g, space := logic.New(), &inputs.Space{}
	for secret := range 2 {
		shares := slices.Repeat([][]netlist.ID{{0}}, puzzleShares)
		space.AddSharing(secret, &masking.Secret{Sharing: masking.Sharing{Shares: shares}}, 0)
	}
	for _, cycle := range []int32{0, 0, -1} {
		space.Add(inputs.Variable{Class: inputs.Random, Cycle: cycle})
	}
	space.AddBounded(&masking.BoundedRandom{Bits: make([]netlist.ID, 2), Modulus: big.NewInt(3)}, 0)
	space.Add(inputs.Variable{Class: inputs.State, Randomised: true})
	share := func() logic.Lit { return g.Var(random.IntN(shareBits)).NotIf(random.IntN(2) == 0) }
	mask := func() logic.Lit { return g.Var(shareBits + random.IntN(stateBit+1-shareBits)) }
	shapes := []func() logic.Lit{
		mask,
		share,
		func() logic.Lit { return g.Xor(mask(), mask()) },
		func() logic.Lit { return g.Xor(g.Xor(share(), mask()), share()) },
		func() logic.Lit { return g.Xor(g.Xor(g.Var(0), mask()), g.Xor(g.Var(1), g.Var(2))) },
		func() logic.Lit { return g.And(share(), g.Xor(share(), mask())) },
	}
	z := &puzzle{u: &unroll.Unroller{Graph: g, Space: space}, seen: map[*probe][][]int{}}
	for range puzzleProbes {
		p := &probe{at: []verdict.Probe{{}}, output: max(random.IntN(4*puzzleShares)-3*puzzleShares, internal)}
		for range 1 + random.IntN(4)/3 {
			p.Values = append(p.Values, shapes[random.IntN(len(shapes))]())
		}
		z.probes = append(z.probes, p)
	}
	z.enumerate()
	return z
}

func (z *puzzle) enumerate() {
	for _, p := range z.probes {
		z.seen[p] = make([][]int, 1<<shareBits)
	}
	var values logic.Values
	for vector := range 3 << wordBits {
		vector |= vector >> pastBit & 1 << stateBit
		values = z.u.Graph.Eval(values, func(number int) uint64 { return uint64(vector >> number) })
		for _, p := range z.probes {
			packed := 0
			for _, value := range p.Values {
				packed = 2*packed + int(values.Of(value)&1)
			}
			shares := vector % (1 << shareBits)
			z.seen[p][shares] = append(z.seen[p][shares], packed)
		}
	}
}

// distributions counts what a tuple sees in each class of the shares' values.
func (z *puzzle) distributions(tuple []*probe, classOf func(shares int) int) map[int]map[int]int {
	counts := map[int]map[int]int{}
	for shares := range 1 << shareBits {
		class := classOf(shares)
		if counts[class] == nil {
			counts[class] = map[int]int{}
		}
		for masks := range z.seen[tuple[0]][shares] {
			packed := 0
			for _, p := range tuple {
				packed = 4*packed + z.seen[p][shares][masks]
			}
			counts[class][packed]++
		}
	}
	return counts
}

func (z *puzzle) hidesSecrets(tuple []*probe) bool {
	bySecrets := z.distributions(tuple, func(shares int) int {
		return bits.OnesCount(uint(shares%(1<<puzzleShares)))%2 + bits.OnesCount(uint(shares>>puzzleShares))%2*2
	})
	return !slices.ContainsFunc([]int{1, 2, 3}, func(i int) bool { return !maps.Equal(bySecrets[0], bySecrets[i]) })
}

// holds is the definition of each notion.
func (z *puzzle) holds(tuple []*probe, notion masking.Notion) bool {
	if notion == masking.Probing {
		return z.hidesSecrets(tuple)
	}
	byShares := z.distributions(tuple, func(shares int) int { return shares })
	var needed, outputs uint
	for shares, counts := range byShares {
		for bit := range shareBits {
			if needed>>bit&1 == 0 && !maps.Equal(counts, byShares[shares^1<<bit]) {
				needed |= 1 << bit
			}
		}
	}
	allowed := 0
	for _, p := range tuple {
		if p.output == internal {
			allowed++
		} else {
			outputs |= 1 << p.output
		}
	}
	first, second := needed%(1<<puzzleShares), needed>>puzzleShares
	if notion == masking.PINI {
		return bits.OnesCount((first|second)&^outputs) <= allowed
	}
	return max(bits.OnesCount(first), bits.OnesCount(second)) <= allowed
}

func (z *puzzle) clusters(notion masking.Notion) *clusters {
	for _, p := range z.probes {
		if notion == masking.Probing || notion == masking.NI {
			p.output = internal
		}
	}
	arrange(z.probes)
	s := &search{
		findings: &findings{budget: decide.NewBudget(Steps)},
		question: masking.Question{Notion: notion},
		u:        z.u,
		decider:  decide.New(z.u.Graph, z.u.Space, &decide.Memo{}),
	}
	return s.newClusters([]family{{{1, z.probes}}})
}

// provedTuples lists the tuples of a family that clusters prove, in it or in any of its parts.
func provedTuples(linked *clusters, f family, inherited bool) (proved [][]*probe) {
	own, _ := linked.proves(f)
	if f.size() > 1 {
		for _, part := range f.split() {
			proved = append(proved, provedTuples(linked, part, own || inherited)...)
		}
	} else if own || inherited {
		proved = append(proved, f.first())
	}
	return proved
}

func TestClustersAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	proved, suspects := map[int]int{}, 0
	for seed := range uint64(240) {
		z, notion := newPuzzle(seed), masking.Notion(seed%4)
		linked := z.clusters(notion)
		linked.grow(t.Context(), puzzleShares)
		suspects += len(linked.suspects)
		for size := 1; size <= puzzleShares; size++ {
			for _, tuple := range provedTuples(linked, family{{size, z.probes}}, false) {
				proved[size]++
				if !z.holds(tuple, notion) {
					t.Fatalf("seed %d: the probes %v do not meet %v", seed, linked.rank(tuple)[2:], notion)
				}
			}
		}
	}
	if proved[2] == 0 || proved[3] == 0 || suspects == 0 {
		t.Errorf("the tuples proved are %v by size, and %d probes were in suspects", proved, suspects)
	}
}

// Only the first cycle's clusters are tried until one is suspect. Its later copies must not pass for proved.
func TestTheLaterCopyOfASuspectIsSuspect(t *testing.T) {
	g, space := logic.New(), &inputs.Space{}
	shares := slices.Repeat([][]netlist.ID{{0}}, 4)
	space.AddSharing(0, &masking.Secret{Sharing: masking.Sharing{Shares: shares}}, 0)
	secret := g.Xor(g.Xor(g.Var(0), g.Var(1)), g.Xor(g.Var(2), g.Var(3)))
	z := &puzzle{u: &unroll.Unroller{Graph: g, Space: space}}
	for cycle := range 2 {
		mask := g.Var(space.Add(inputs.Variable{Class: inputs.Random, Cycle: int32(cycle)}))
		for _, value := range []logic.Lit{g.Var(0), mask, g.Xor(secret, mask)} {
			p := &probe{at: []verdict.Probe{{Cycle: cycle}}}
			p.Values = []logic.Lit{value}
			z.probes = append(z.probes, p)
		}
	}
	linked := z.clusters(masking.NI)
	linked.shifts = true
	linked.grow(t.Context(), 3)
	share, mask, laterMask, laterMasked := z.probes[0], z.probes[1], z.probes[4], z.probes[5]
	if proved, _ := linked.proves(family{{3, []*probe{share, mask, laterMasked}}}); !proved {
		t.Error("a mask of another cycle is taken to unmask the secret")
	}
	if proved, _ := linked.proves(family{{3, []*probe{share, laterMask, laterMasked}}}); proved {
		t.Error("the secret and its mask are proved in the later cycle")
	}
}
