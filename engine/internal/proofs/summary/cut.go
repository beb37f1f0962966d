package summary

import "slices"

// cut divides a circuit above some layer. All that lies above sees what lies below only through the
// rows, so the rows may be put in other terms, as long as their joint distribution stays.
type cut struct {
	*expansion
	layer int32
	// maxSize bounds the result, and tooLarge is set once the rows are past it.
	maxSize  int
	tooLarge bool
	// lower numbers the rows.
	lower formTable
	rows  []row
	// lasting counts the first rows, which lasting values read.
	lasting int
	// consumed holds the masks that new ones have replaced.
	consumed atomSet
	blocks   *blockMemo
}

// row is the part of a form that lies below the cut, in two ways. They are equal where the consumed
// masks are 0. The polynomial shows what it depends on, and the gates keep the designer's structure.
type row struct{ polynomial, gates form }

// restate summarises a circuit up to the cut. It returns nil if that takes too much work or room.
func (k *cut) restate(c *circuit, prospects []Prospect) *circuit {
	if c.budget.exhausted() {
		return nil
	}
	var below, above []atomID
	for _, a := range c.usedProducts() {
		if c.atoms[a].layer <= k.layer {
			below = append(below, a)
		} else {
			above = append(above, a)
		}
	}
	k.expansion = expand(c, below)
	// Earlier rows become single variables. The operands of the next layer come first, which gives
	// each of its blocks variables of its own, whatever linear layer lies before it.
	slices.SortStableFunc(above, c.byLayer)
	var lasting atomSet
	for i, value := range c.values {
		if prospects[i] == Lasting {
			lasting.addAll(value)
		}
	}
	lasting = c.below(lasting)
	k.addRows(above, lasting.has, func(value int) bool { return prospects[value] == Lasting })
	k.lasting = len(k.rows)
	k.addRows(above, func(atomID) bool { return true }, func(int) bool { return true })
	k.simplify()
	if k.failed() {
		return nil
	}
	if restated := k.rebuild(); restated.size() <= k.maxSize {
		return restated
	}
	return nil
}

func (k *cut) failed() bool { return k.tooLarge || k.budget.exhausted() }

func (k *cut) isAbove(a atomID) bool { return k.atoms[a].kind == product && k.atoms[a].layer > k.layer }

// addRows takes the operands of some of the products, and then some of the values.
func (k *cut) addRows(products []atomID, takesProduct func(atomID) bool, takesValue func(int) bool) {
	for _, a := range products {
		if takesProduct(a) {
			k.addRow(k.atoms[a].operands[0])
			k.addRow(k.atoms[a].operands[1])
		}
	}
	for i, value := range k.values {
		if takesValue(i) {
			k.addRow(value)
		}
	}
}

func (k *cut) addRow(f form) {
	_, lower := f.split(k.isAbove)
	if _, isNew := k.lower.number(lower); isNew {
		k.rows = append(k.rows, row{polynomial: k.polynomial(lower), gates: lower})
	}
}

// maskedProducts returns the nonlinear terms of the rows that read a mask.
func (k *cut) maskedProducts() (terms atomSet) {
	var all atomSet
	for i := range k.rows {
		all.addAll(k.rows[i].polynomial)
	}
	k.budget.spend(len(k.rows) + len(k.atoms)/chunkAtoms)
	for a := range all.all() {
		if k.isNonlinear(a) && !k.atoms[a].reads.isParameter() {
			terms.add(a)
		}
	}
	return terms
}

// simplify applies the two rules in turn. Each may rid the rows of products, and so free further masks.
func (k *cut) simplify() {
	original := atomID(len(k.atoms))
	rounds := 0
	for !k.failed() && (k.usePads(original) || !k.failed() && k.replaceBlocks()) {
		rounds++
	}
	// Rows that became linear only on the way get their turn as single variables.
	if k.layer > 0 && rounds > 0 && !k.failed() {
		k.usePads(atomID(len(k.atoms)))
	}
}

// rebuild returns the circuit with the rows as they are now.
func (k *cut) rebuild() *circuit {
	stated := k.stateRows()
	var p *copier
	copies := make([]form, len(stated))
	whole := func(f form) form {
		upper, lower := f.split(k.isAbove)
		number, _ := k.lower.number(lower)
		if copies[number] == nil {
			copies[number] = p.form(stated[number])
		}
		return copies[number].plus(p.form(upper))
	}
	p = k.newCopier(func(id atomID) (form, bool) {
		if a := &k.atoms[id]; k.isAbove(id) {
			return p.to.and(whole(a.operands[0]), whole(a.operands[1]), a.layer), true
		}
		return nil, k.consumed.has(id)
	})
	for _, value := range k.values {
		p.to.values = append(p.to.values, whole(value))
	}
	return p.to
}

// stateRows takes the polynomial of each row that is linear in the masks, and the gates of any other.
func (k *cut) stateRows() []form {
	products := k.maskedProducts()
	stated := make([]form, len(k.rows))
	var linear []*form
	var kept atomSet
	for i, r := range k.rows {
		if r.polynomial.firstIn(products) == none {
			stated[i] = r.polynomial
			linear = append(linear, &stated[i])
		} else {
			stated[i] = r.gates
			kept.addAll(r.gates)
		}
	}
	k.renameParameters(linear, k.below(kept))
	return stated
}
