package summary

import "slices"

// echelon is Gaussian elimination, one row at a time. Each of its relations is a row that equals 0,
// and serves to take one atom, its pivot, out of other rows.
type echelon struct {
	pivots    atomSet
	relations map[atomID]row
	budget    *budget
	// Sums alternate between the two rooms of each kind.
	polynomials, gates [2]form
}

func newEchelon(b *budget) *echelon { return &echelon{relations: map[atomID]row{}, budget: b} }

// add takes a relation that has been reduced, and holds the pivot.
func (e *echelon) add(pivot atomID, relation row) {
	e.pivots.add(pivot)
	e.relations[pivot] = relation
}

// reduce rids a row of all pivots. That ends, since a relation holds no pivot of an earlier one.
func (e *echelon) reduce(r row) row {
	pivot := r.polynomial.firstIn(e.pivots)
	if pivot == none {
		return r
	}
	for room := 0; pivot != none; room = 1 - room {
		relation := e.relations[pivot]
		e.polynomials[room] = appendSum(e.polynomials[room][:0], r.polynomial, relation.polynomial)
		e.gates[room] = appendSum(e.gates[room][:0], r.gates, relation.gates)
		r = row{polynomial: e.polynomials[room], gates: e.gates[room]}
		e.budget.spend(1 + (len(r.polynomial)+len(r.gates))/chunksPerWork)
		pivot = r.polynomial.firstIn(e.pivots)
	}
	return row{polynomial: slices.Clone(r.polynomial), gates: slices.Clone(r.gates)}
}

// chunksPerWork is how many words are added up in the time that it takes to copy an atom.
const chunksPerWork = 8
