package execution

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine/netlist"
)

// The nodes of a random circuit begin with one share of each index, a public value and the masks.
const (
	shareCount = 3
	firstShare = 2
	publicNode = firstShare + shareCount
	maskCount  = 3
	order      = shareCount - 1
	allIndices = indices(1<<shareCount - 1)
)

// randomCircuit gives each output the terms of a refresh or a product, and now and then a wrong one.
func randomCircuit(r *rand.Rand) *Circuit {
	c := NewCircuit()
	for index := range shareCount {
		c.Add(Node{Kind: Share, Index: index})
	}
	c.Add(Node{Kind: Public})
	for range maskCount {
		c.Add(Node{Kind: Mask})
	}
	gate := func(op netlist.Op, a, b int) int { return c.Add(Node{Op: op, In: [3]int{a, b}}) }
	for index := range shareCount {
		sum := firstShare + index
		for range 1 + r.IntN(2) {
			term := publicNode + 1 + r.IntN(maskCount)
			switch r.IntN(8) {
			case 0, 1:
				term = gate(netlist.Reg, gate(netlist.Xor, term, firstShare+r.IntN(shareCount)), 0)
			case 2:
				term = gate(netlist.And, term, firstShare+r.IntN(len(c.Nodes)-firstShare))
			}
			sum = gate(netlist.Xor, sum, term)
			if r.IntN(3) > 0 {
				sum = gate(netlist.Reg, sum, 0)
			}
		}
		c.Outputs = append(c.Outputs, Output{Node: sum, Index: index})
	}
	return c
}

// enumerated holds each node's value under each assignment of the inputs, whose masks are its highest bits.
type enumerated struct {
	*Circuit
	glitches bool
	runs     [][]uint64
}

const givenBits = shareCount + 1

func enumerate(c *Circuit, glitches bool) *enumerated {
	e := &enumerated{Circuit: c, glitches: glitches}
	for assignment := range uint64(1 << (givenBits + maskCount)) {
		values := make([]uint64, len(c.Nodes))
		for i, n := range c.Nodes[firstShare:] {
			values[firstShare+i] = n.Op.Eval(values[n.In[0]], values[n.In[1]], 0)
			if n.Kind != Gate {
				values[firstShare+i] = assignment >> i & 1
			}
		}
		e.runs = append(e.runs, values)
	}
	return e
}

func (e *enumerated) extend(node int) []int {
	if n := e.Nodes[node]; e.glitches && n.Op > netlist.Reg {
		return append(e.extend(n.In[0]), e.extend(n.In[1])...)
	}
	return []int{node}
}

// needed returns the indices whose share can change the distribution of some probes and outputs.
func (e *enumerated) needed(probes []int, outputs indices) (needed indices) {
	var seen []int
	for _, output := range e.Outputs {
		if outputs.has(output.Index) {
			seen = append(seen, e.extend(output.Node)...)
		}
	}
	for _, probe := range probes {
		seen = append(seen, e.extend(probe)...)
	}
	var counts [1 << givenBits]map[uint64]int
	for given := range counts {
		counts[given] = map[uint64]int{}
		for masks := range 1 << maskCount {
			var outcome uint64
			for _, node := range seen {
				outcome = outcome<<1 | e.runs[masks<<givenBits|given][node]
			}
			counts[given][outcome]++
		}
		for index := range shareCount {
			if given>>index&1 == 1 && !maps.Equal(counts[given], counts[given^1<<index]) {
				needed |= 1 << index
			}
		}
	}
	return needed
}

// holds follows the definitions in the package comment.
func (e *enumerated) holds(probes []int, iterated bool) bool {
	var needed [allIndices + 1]indices
	for set := range allIndices {
		needed[set] = e.needed(probes, set)
		if set.count()+len(probes) <= order && (needed[set]&^set).count() > len(probes) {
			return false
		}
	}
	for fixed := range allIndices {
		serves := fixed.count() <= len(probes)
		for set := range allIndices {
			serves = serves && (set&fixed != fixed || needed[set]&^set == 0)
		}
		if serves {
			return true
		}
	}
	return !iterated
}

func (e *enumerated) hasProperty(iterated bool) bool {
	tuples := [][]int{nil}
	for a := firstShare; a < len(e.Nodes); a++ {
		tuples = append(tuples, []int{a})
		for b := firstShare; b < a; b++ {
			tuples = append(tuples, []int{a, b})
		}
	}
	return !slices.ContainsFunc(tuples, func(probes []int) bool { return !e.holds(probes, iterated) })
}

func TestClaimsAgreeWithEnumeration(t *testing.T) {
	type outcome struct {
		Claim
		holds bool
	}
	outcomes := map[outcome]int{}
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 3))
		c := randomCircuit(r)
		claim := Claim{Order: order, Glitches: r.IntN(2) == 0, Iterated: r.IntN(2) == 0}
		want := enumerate(c, claim.Glitches).hasProperty(claim.Iterated)
		if got := prove(t.Context(), c, claim); got != want {
			t.Fatalf("seed %d: %+v is %v, but was proved %v\n%+v", seed, claim, want, got, c)
		}
		outcomes[outcome{claim, want}]++
	}
	if len(outcomes) < 8 {
		t.Error("not each claim both held and failed:", outcomes)
	}
}
