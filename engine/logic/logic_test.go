package logic_test

import (
	"fmt"
	"math/big"
	"testing"

	"masklint/engine/logic"
	"masklint/engine/netlist"
)

// allVectors gives the first six variables every combination of values, within one word.
func allVectors(number int) (word uint64) {
	for vector := range 64 {
		word |= uint64(vector>>number&1) << vector
	}
	return word
}

// Constants, equal operands and opposite ones are where a graph folds.
func TestEveryGateAgreesWithTheNetlist(t *testing.T) {
	g := logic.New()
	operands := []logic.Lit{logic.False, logic.True, g.Var(0), g.Var(0).Not(), g.Var(1), g.Var(2).Not()}
	for op := netlist.Not; op <= netlist.Mux; op++ {
		for _, a := range operands {
			for _, b := range operands {
				for _, s := range operands {
					gate := g.Gate(op, a, b, s)
					values := g.Eval(nil, allVectors)
					if values.Of(gate) != op.Eval(values.Of(a), values.Of(b), values.Of(s)) {
						t.Fatalf("%v is wrong on the literals %d, %d and %d", op, a, b, s)
					}
				}
			}
		}
	}
}

func TestWordsAgreeWithArithmetic(t *testing.T) {
	const width, modulus = 3, 5
	g := logic.New()
	a := logic.Word{g.Var(0), g.Var(1), g.Var(2)}
	b := logic.Word{g.Var(3), g.Var(4), g.Var(5)}
	difference, borrow := g.Sub(a, b)
	residue := g.SubMod(a, b, big.NewInt(modulus))
	inRange := g.AtMost(a, big.NewInt(modulus-1))
	values := g.Eval(nil, allVectors)
	for vector := range 64 {
		number := func(word ...logic.Lit) (value int) {
			for i, bit := range word {
				value |= int(values.Of(bit)>>vector&1) << i
			}
			return value
		}
		x, y := number(a...), number(b...)
		if got := number(difference...) - number(borrow)<<width; got != x-y {
			t.Errorf("%d - %d is %d", x, y, got)
		}
		if got := number(residue...); x < modulus && y < modulus && got != (x-y+modulus)%modulus {
			t.Errorf("%d - %d is %d modulo %d", x, y, got, modulus)
		}
		if got := number(inRange) == 1; got != (x < modulus) {
			t.Errorf("%d < %d is %t", x, modulus, got)
		}
	}
}

func TestACopierSubstitutesInSmallAndLargeGraphs(t *testing.T) {
	for _, unrelated := range []int{0, 20000} {
		from, to := logic.New(), logic.New()
		for number := range unrelated {
			from.Var(number)
		}
		copier := logic.NewCopier(from, to, func(number int) logic.Lit { return to.Var(number).Not() })
		// The source may grow after the copier was made.
		nand := from.And(from.Var(0), from.Var(1)).Not()
		if copier.Copy(nand) != to.Or(to.Var(0), to.Var(1)) {
			t.Errorf("beside %d nodes, a NAND of negations is no OR", unrelated)
		}
	}
}

func ExampleGraph() {
	g := logic.New()
	a, b := g.Var(0), g.Var(1)
	fmt.Println("shared:", g.And(a, b) == g.And(b, a))
	fmt.Println("folded:", g.Xor(a, a.Not()) == logic.True)
	// Output:
	// shared: true
	// folded: true
}

func ExampleExtract() {
	g := logic.New()
	product := g.And(g.Var(7), g.Var(3))
	g.Xor(product, g.Var(5)) // outside the cone
	cone, _, former := logic.Extract(g, []logic.Lit{product})
	fmt.Println(len(cone.Nodes), "nodes, over what were the variables", former)
	// Output: 4 nodes, over what were the variables [7 3]
}

func TestMarksFollowAGraphThatGrows(t *testing.T) {
	g := logic.New()
	isFirst := func(variable int) bool { return variable == 0 }
	early := g.And(g.Var(0), g.Var(1))
	marks := g.Above(isFirst)
	late, apart := g.Xor(early, g.Var(2)), g.Xor(g.Var(1), g.Var(2))
	marks = g.AboveRest(marks, isFirst)
	if !marks[early.Node()] || !marks[late.Node()] || marks[apart.Node()] || marks[logic.False.Node()] {
		t.Errorf("got %v", marks)
	}
}
