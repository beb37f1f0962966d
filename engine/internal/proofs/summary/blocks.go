package summary

import "slices"

// block is some masks that products tie together, such as those of one S-box.
type block struct {
	// tainted is set if one of its terms is no monomial of masks and parameters.
	tainted bool
	parts   []blockPart
}

// blockPart is the terms of one row that read a block's masks.
type blockPart struct {
	row   *row
	terms form
}

// replaceBlocks is the rule of uniform sharings. It reports whether it applied.
//
// The rows read the masks of a block only through their parts. If a basis of those parts is uniform
// for every value of the parameters, it is independent of them and of all other masks, so new masks
// may take its place. For a correct and uniform S-box the basis is all output shares but one. The
// last differs from their sum by terms without a mask, which belong to no part.
func (k *cut) replaceBlocks() bool {
	leaders := k.tie(k.maskedProducts())
	if k.replaceEach(leaders) {
		return true
	}
	k.tieAsExpanded(leaders)
	return k.replaceEach(leaders)
}

func (k *cut) replaceEach(leaders partition) (replaced bool) {
	for _, b := range k.findBlocks(leaders) {
		if !b.tainted && !k.budget.exhausted() && k.replace(b) {
			replaced = true
		}
	}
	return replaced
}

// findBlocks returns the blocks in the order in which the rows read them.
func (k *cut) findBlocks(leaders partition) (blocks []*block) {
	byLeader := map[atomID]*block{}
	for i := range k.rows {
		r := &k.rows[i]
		for a := range r.polynomial.all() {
			leader := leaders.find(a)
			if leader == none || k.atoms[a].reads.isParameter() {
				continue
			}
			if byLeader[leader] == nil {
				byLeader[leader] = &block{tainted: leader == leaders.find(one)}
				blocks = append(blocks, byLeader[leader])
			}
			byLeader[leader].add(r, a)
		}
	}
	return blocks
}

func (b *block) add(r *row, term atomID) {
	if b.tainted {
		return
	}
	if len(b.parts) == 0 || b.parts[len(b.parts)-1].row != r {
		b.parts = append(b.parts, blockPart{row: r})
	}
	part := &b.parts[len(b.parts)-1]
	part.terms = part.terms.plus(single(term))
}

// partition is a union-find structure over some atoms. The others have none as their parent.
type partition []atomID

func (p partition) find(a atomID) atomID {
	if int(a) >= len(p) {
		return none
	}
	for a != none && p[a] != a {
		if p[a] != none {
			p[a] = p[p[a]]
		}
		a = p[a]
	}
	return a
}

func (p partition) join(a, b atomID) {
	for _, member := range []atomID{a, b} {
		if p[member] == none {
			p[member] = member
		}
	}
	p[p.find(a)] = p.find(b)
}

// tie joins each term with its masks. What cannot be counted is joined with the constant, which
// itself belongs to no block.
func (k *cut) tie(terms atomSet) partition {
	leaders := partition(slices.Repeat([]atomID{none}, len(k.atoms)))
	var uncounted atomSet
	for term := range terms.all() {
		a := &k.atoms[term]
		if a.kind == product || a.reads&readsBounded != 0 {
			uncounted.add(term)
		}
		for _, factor := range a.factors {
			if k.isMask(factor) {
				leaders.join(term, factor)
			}
		}
	}
	for a := range k.below(uncounted).all() {
		if !k.atoms[a].reads.isParameter() {
			leaders.join(a, one)
		}
	}
	return leaders
}

// tieAsExpanded also joins the masks and secrets that any product had together. An S-box's shares may
// be linear in each mask, so that only terms which have cancelled, or read no mask, show it as a whole.
func (k *cut) tieAsExpanded(leaders partition) {
	for _, a := range k.atoms[:len(leaders)] {
		first := none
		for _, factor := range a.factors {
			switch {
			case k.atoms[factor].reads&(readsMask|readsSecret) == 0:
			case first == none:
				first = factor
			default:
				leaders.join(first, factor)
			}
		}
	}
}

func (k *cut) replace(b *block) bool {
	var terms atomSet
	var class reads
	for _, part := range b.parts {
		terms.addAll(part.terms)
		class |= k.readsOf(part.terms)
	}
	// A lost value may be a function of spent masks, and is then no parameter.
	if class&readsLost != 0 && class&readsSpent != 0 {
		return false
	}
	masks, parameters := k.variablesOf(terms)
	if len(masks)+len(parameters) > maxCountedVariables {
		return false
	}
	mask := readsClean
	if class&readsSpent != 0 {
		mask = readsSpent
	}
	basis, restated := k.basisOf(b.parts, mask, len(masks))
	if basis == nil || !k.blocks.isUniform(k.tabulate(basis, masks, parameters), k.budget) {
		return false
	}
	for i, part := range b.parts {
		part.row.polynomial = part.row.polynomial.plus(part.terms).plus(restated[i])
		// With the block's masks at 0, the gates lack the part, all of whose terms read one.
		part.row.gates = part.row.gates.plus(restated[i])
	}
	for _, mask := range masks {
		k.consumed.add(mask)
	}
	return true
}

func (k *cut) variablesOf(terms atomSet) (masks, parameters []atomID) {
	var variables atomSet
	for term := range terms.all() {
		for _, factor := range k.appendFactors(nil, term) {
			variables.add(factor)
		}
	}
	for a := range variables.all() {
		if k.isMask(a) {
			masks = append(masks, a)
		} else {
			parameters = append(parameters, a)
		}
	}
	return masks, parameters
}

// basisOf picks independent parts, gives each a new mask, and states all parts by those. The basis is
// nil if it would have more than a limit.
func (k *cut) basisOf(parts []blockPart, mask reads, limit int) (basis, restated []form) {
	e := newEchelon(k.budget)
	for _, part := range parts {
		reduced := e.reduce(row{polynomial: part.terms})
		if len(reduced.polynomial) == 0 {
			restated = append(restated, reduced.gates)
			continue
		}
		if len(basis) == limit {
			return nil, nil
		}
		name := k.newVariable(mask)
		e.add(reduced.polynomial[0].first(), row{polynomial: reduced.polynomial, gates: reduced.gates.plus(name)})
		basis = append(basis, part.terms)
		restated = append(restated, name)
	}
	return basis, restated
}
