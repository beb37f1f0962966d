package lanes

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine/logic"
)

func randomGraph(r *rand.Rand, size int) *logic.Graph {
	g := logic.New()
	pick := func() logic.Lit { return logic.Lit(r.IntN(2 * len(g.Nodes))) }
	for len(g.Nodes) < size {
		switch r.IntN(5) {
		case 0:
			g.Var(len(g.Nodes))
		case 1:
			g.And(pick(), pick())
		case 2:
			g.Xor(g.And(pick(), pick()), pick())
		default:
			g.Xor(pick(), pick())
		}
	}
	return g
}

func randomNodes(r *rand.Rand, g *logic.Graph, count int) []Node {
	nodes := make([]Node, count)
	for i := range nodes {
		nodes[i] = r.Int32N(int32(len(g.Nodes)))
	}
	return nodes
}

// load makes some variables constant, so that a counter meets its largest step.
func load(variable int, into *Block) {
	if variable%4 == 0 {
		into.Fill(true)
	} else {
		into.Draw(Stream{Subject: int32(variable)}, 1)
	}
}

// plainly evaluates a graph word by word.
func plainly(g *logic.Graph, families []Family, outputs []Node) (counts []uint32, shown []Block) {
	shown = make([]Block, len(outputs))
	values := make([]logic.Values, Words)
	for word := range values {
		values[word] = g.Eval(nil, func(variable int) uint64 {
			var b Block
			load(variable, &b)
			return b[word]
		})
		for i, node := range outputs {
			shown[i][word] = values[word][node]
		}
	}
	for _, f := range families {
		for i := range f.Size() {
			total := 0
			for _, v := range values {
				var sum uint64
				for _, node := range f.Parity(i) {
					sum ^= v[node]
				}
				total += bits.OnesCount64(sum)
			}
			counts = append(counts, uint32(total))
		}
	}
	return counts, shown
}

func TestEveryInstructionSetCountsWhatPlainEvaluationDoes(t *testing.T) {
	for seed := range uint64(30) {
		r := rand.New(rand.NewPCG(seed, 0))
		g := randomGraph(r, 2+r.IntN(600))
		var families []Family
		for range 8 {
			families = append(families,
				Family{Members: randomNodes(r, g, 1+r.IntN(6)), Shape: Table},
				Family{Members: randomNodes(r, g, 3+r.IntN(5)), Shape: Triples},
				Family{Base: randomNodes(r, g, r.IntN(3)), Members: randomNodes(r, g, 1+r.IntN(12))})
		}
		outputs := randomNodes(r, g, 10)
		wantCounts, wantShown := plainly(g, families, outputs)
		p := Compile(g, families, outputs)
		for _, k := range supported() {
			counts, shown := make([]uint32, p.Counters), make([]Block, len(outputs))
			new(Machine).run(&k, p, Ports{Load: load, Store: func(i int, b *Block) { shown[i] = *b }, Counts: counts})
			if !slices.Equal(counts, wantCounts) || !slices.Equal(shown, wantShown) {
				t.Errorf("seed %d: %s differs from plain evaluation", seed, k.name)
			}
		}
	}
}

func TestEveryInstructionSetDrawsWhatTheLibrarysAESDoes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for range 20 {
		low, high := r.Uint64()<<4, r.Uint64()
		var got, want Block
		drawPortable(&want, low, high)
		for _, k := range supported() {
			k.draw(&got, low, high)
			if got != want {
				t.Fatalf("%s draws %x, not %x", k.name, got, want)
			}
		}
	}
}

func TestStreamsAndBatchesShareNoWord(t *testing.T) {
	seen := map[uint64]bool{}
	for choice := range 3 * 3 * 3 * 3 {
		var b Block
		stream := Stream{Subject: int32(choice%3 - 1), Cycle: int32(choice/3%3 - 1), Attempt: uint16(choice / 9 % 3)}
		b.Draw(stream, uint64(choice/27))
		for _, word := range b {
			if seen[word] {
				t.Fatalf("%v repeats a word", stream)
			}
			seen[word] = true
		}
	}
}

// BenchmarkKernels gives the time for one block of one gate or parity, beside the portable loops.
func BenchmarkKernels(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 0))
	g := randomGraph(r, 1<<14)
	gates := Compile(g, nil, randomNodes(r, g, 1<<12))
	table := Compile(g, []Family{{Members: randomNodes(r, g, 14), Shape: Table}}, nil)
	ports := Ports{Load: func(int, *Block) {}, Store: func(int, *Block) {}, Counts: make([]uint32, table.Counters)}
	for _, k := range supported() {
		measure := func(name string, p *Program, steps int) {
			b.Run(k.name+"/"+name, func(b *testing.B) {
				var m Machine
				for b.Loop() {
					m.run(&k, p, ports)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*steps), "ns/block")
			})
		}
		measure("gate", gates, gates.Gates())
		measure("parity", table, table.Counters)
	}
}

func TestTriplesAreAllDifferent(t *testing.T) {
	for _, width := range []int{3, 4, 17, WidestTriples} {
		f := Family{Shape: Triples}
		for node := range Node(width) {
			f.Members = append(f.Members, node)
		}
		seen := map[string]bool{}
		for i := range f.Size() {
			if parity := f.Parity(i); len(parity) == 3 {
				seen[fmt.Sprint(parity)] = true
			}
		}
		if len(seen) != f.Size() {
			t.Errorf("%d members have %d triples, not %d", width, len(seen), f.Size())
		}
	}
}
