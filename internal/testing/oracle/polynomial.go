package oracle

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"masklint/engine/netlist"
)

// variables is a set of shares, masks and public values, with a bit for each. As a term, it is their product.
type variables uint64

// A polynomial is a sum of distinct terms over GF(2), in ascending order. Equal functions have equal polynomials.
type polynomial []variables

// constant returns 0 or 1, whose only term is the empty product.
func constant(high bool) polynomial {
	if high {
		return polynomial{0}
	}
	return nil
}

// sumOf cancels the terms that come twice. It reorders them.
func sumOf(terms []variables) (sum polynomial) {
	slices.Sort(terms)
	for _, term := range terms {
		if last := len(sum) - 1; last >= 0 && sum[last] == term {
			sum = sum[:last]
		} else {
			sum = append(sum, term)
		}
	}
	return sum
}

func (p polynomial) plus(q polynomial) polynomial { return sumOf(slices.Concat(p, q)) }

func (p polynomial) times(q polynomial) polynomial {
	terms := make([]variables, 0, len(p)*len(q))
	for _, a := range p {
		for _, b := range q {
			terms = append(terms, a|b)
		}
	}
	return sumOf(terms)
}

func (p polynomial) isConstant() bool { return len(p.varying()) == 0 }

// varying leaves out the term 1, which tells a probe nothing.
func (p polynomial) varying() polynomial {
	if len(p) > 0 && p[0] == 0 {
		return p[1:]
	}
	return p
}

// appendKey adds a text that only an equal polynomial gives.
func (p polynomial) appendKey(key []byte) []byte {
	key = binary.AppendUvarint(key, uint64(len(p)))
	for _, term := range p {
		key = binary.AppendUvarint(key, uint64(term))
	}
	return key
}

// evaluate takes the lanes of each variable, by its bit. A constant needs none.
func (p polynomial) evaluate(values *[maxVariables]uint64) (sum uint64) {
	for _, term := range p {
		product := ^uint64(0)
		for rest := uint64(term); rest != 0; rest &= rest - 1 {
			product &= values[bits.TrailingZeros64(rest)]
		}
		sum ^= product
	}
	return sum
}

// These are the three pins of a gate in the eight rows of its truth table.
var pinColumns = [3]uint64{0b10101010, 0b11001100, 0b11110000}

const allRows = 0xff

// applyGate returns a combinational gate's output. A product of pins is a term of it if the rows in which
// no other pin is 1 have an odd number of ones.
func applyGate(g *netlist.Gate, values []polynomial) (output polynomial) {
	table := g.Op.Eval(pinColumns[0], pinColumns[1], pinColumns[2]) & allRows
	for pins := range 1 << g.Op.Arity() {
		rows := table
		for pin, column := range pinColumns {
			if pins>>pin&1 == 0 {
				rows &^= column
			}
		}
		if bits.OnesCount64(rows)%2 == 0 {
			continue
		}
		product := constant(true)
		for pin, in := range g.Inputs() {
			if pins>>pin&1 == 1 {
				product = product.times(values[in])
			}
		}
		output = output.plus(product)
	}
	return output
}

// supportOf returns the variables that some polynomials read, and those among them that a product reads.
func supportOf(values []polynomial) (read, multiplied variables) {
	for _, p := range values {
		for _, term := range p {
			read |= term
			if term&(term-1) != 0 {
				multiplied |= term
			}
		}
	}
	return read, multiplied
}

// members returns the bits of a set, in ascending order.
func (set variables) members() (members []int) {
	for rest := uint64(set); rest != 0; rest &= rest - 1 {
		members = append(members, bits.TrailingZeros64(rest))
	}
	return members
}
