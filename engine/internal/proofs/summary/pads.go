package summary

import "slices"

// usePads is the one-time pad, through any linear layer. It takes the masks before some atom that no
// product reads, and reports whether one of them was of use.
//
// If a row is r ^ e, where e does not read the mask r, then for each value of the other variables
// r -> r ^ e is a bijection. So the row is a new mask m, and r is m ^ e in the other rows. A clean r is
// independent of everything, and so is m. A spent r may be known to the lost values. Then e must read
// none of them, nor a clean mask, which m and a lost value together could give away.
func (k *cut) usePads(before atomID) (used bool) {
	products := k.maskedProducts()
	clean, spent := k.freeMasks(before, k.below(products))
	e := newEchelon(k.budget)
	var left []*row
	size := 0
	for _, r := range slices.Concat(linearFirst(k.rows[:k.lasting], products), linearFirst(k.rows[k.lasting:], products)) {
		if k.failed() {
			return false
		}
		*r = e.reduce(*r)
		pad := r.polynomial.firstIn(clean)
		if pad == none && k.readsOf(r.polynomial)&(readsLost|readsClean) == 0 {
			pad = r.polynomial.firstIn(spent)
		}
		if pad == none {
			left = append(left, r)
			size += r.gates.size()
			k.tooLarge = size > k.maxSize
			continue
		}
		mask := k.newVariable(k.atoms[pad].reads)
		e.add(pad, row{polynomial: r.polynomial.plus(mask), gates: r.gates.plus(mask)})
		k.consumed.add(pad)
		*r = row{polynomial: mask, gates: mask}
		used = true
	}
	for _, r := range left {
		*r = e.reduce(*r)
	}
	return used
}

// linearFirst orders rows for elimination: a product that a pad absorbs comes back in the later rows
// with that mask.
func linearFirst(rows []row, products atomSet) []*row {
	var linear, nonlinear []*row
	for i := range rows {
		if r := &rows[i]; r.polynomial.firstIn(products) == none {
			linear = append(linear, r)
		} else {
			nonlinear = append(nonlinear, r)
		}
	}
	return append(linear, nonlinear...)
}

func (k *cut) freeMasks(before atomID, bound atomSet) (clean, spent atomSet) {
	k.budget.spend(int(before) / chunksPerWork)
	for a := range before {
		switch {
		case !k.isMask(a) || bound.has(a):
		case k.atoms[a].reads == readsClean:
			clean.add(a)
		default:
			spent.add(a)
		}
	}
	return clean, spent
}
