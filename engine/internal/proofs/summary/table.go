package summary

import (
	"math/bits"
	"slices"
)

// maxTableVariables is the most variables over which polynomials are multiplied as truth tables. That
// is far quicker than term by term for the many gates that synthesis makes of an S-box.
const maxTableVariables = 12

// wordVariables is how many variables one word of a table covers.
const wordVariables = 6

// table has a bit for each set of some variables.
type table []uint64

// fewVariables returns the variables of two polynomials in ascending order, unless they are too many.
func (e *expansion) fewVariables(left, right form) (variables []atomID, few bool) {
	var room [maxDegree]atomID
	for _, polynomial := range []form{left, right} {
		for term := range polynomial.all() {
			for _, factor := range e.appendFactors(room[:0], term) {
				if at, found := slices.BinarySearch(variables, factor); !found {
					variables = slices.Insert(variables, at, factor)
				}
			}
			if len(variables) > maxTableVariables {
				return nil, false
			}
		}
	}
	return variables, true
}

// setOf gives a term's variables as bits, by their places in a list.
func (e *expansion) setOf(term atomID, variables []atomID) (set uint32) {
	var room [maxDegree]atomID
	for _, factor := range e.appendFactors(room[:0], term) {
		set |= 1 << slices.Index(variables, factor)
	}
	return set
}

func (e *expansion) valuesOf(polynomial form, variables []atomID) table {
	t := make(table, 1<<max(len(variables)-wordVariables, 0))
	for term := range polynomial.all() {
		set := e.setOf(term, variables)
		t[set/chunkAtoms] |= 1 << (set % chunkAtoms)
	}
	t.sumSubsets(len(variables))
	return t
}

// sumSubsets is the Möbius transform, which turns coefficients into values and values into coefficients.
func (t table) sumSubsets(variables int) {
	without := [wordVariables]uint64{
		0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f,
		0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0x00000000ffffffff,
	}
	for i := range t {
		for v := range min(variables, wordVariables) {
			t[i] ^= t[i] & without[v] << (1 << v)
		}
	}
	sumEntries(t)
}

// sumEntries adds to each entry those whose indices are subsets of its own. The length is a power of two.
func sumEntries[Entry uint32 | uint64](entries []Entry) {
	for half := 1; half < len(entries); half *= 2 {
		for pair := range slices.Chunk(entries, 2*half) {
			for i, without := range pair[:half] {
				pair[half+i] ^= without
			}
		}
	}
}

// tableProduct returns the terms of a product. One is none if its degree is too high.
func (e *expansion) tableProduct(left, right form, variables []atomID) (terms []atomID) {
	product := e.valuesOf(left, variables)
	for i, word := range e.valuesOf(right, variables) {
		product[i] &= word
	}
	product.sumSubsets(len(variables))
	var room [maxTableVariables]atomID
	for set := range atomSet(product).all() {
		factors := room[:0]
		for rest := uint32(set); rest != 0; rest &= rest - 1 {
			factors = append(factors, variables[bits.TrailingZeros32(rest)])
		}
		terms = append(terms, e.term(factors))
	}
	return terms
}
