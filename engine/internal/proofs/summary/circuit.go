package summary

import (
	"cmp"
	"slices"
)

// reads says what kinds of variable an atom depends on. Its low bits are the share indices of the
// arithmetic shares among them.
type reads uint64

const (
	readsShares reads = 1<<32 - 1
	readsSecret reads = 1 << (31 + iota)
	readsLost
	// A clean mask is independent of the lost values, and a spent one may not be.
	readsClean
	readsSpent
	// readsBounded is for the bits of a random word that are not uniform one by one.
	readsBounded
	readsDropped

	readsMask   = readsClean | readsSpent
	readsRandom = readsMask | readsBounded
)

// isParameter reports whether no mask is read. A parameter that reads nothing is public.
func (r reads) isParameter() bool { return r&readsRandom == 0 }

type kind uint8

const (
	variable kind = iota
	// verbatim is a variable that is never renamed: a dropped one, or a bit of a word with a distribution of its own.
	verbatim
	product
	monomial
)

// atom is the constant, a variable, the AND of two forms, or the AND of some variables.
type atom struct {
	kind kind
	// layer is the most cycles with a product on a path to a product.
	layer int32
	// source is a verbatim variable's number in the space that the summary is made from.
	source   int32
	reads    reads
	operands [2]form
	factors  []atomID
}

// circuit is some values as forms, which see through any arrangement of XOR gates. An atom comes
// after those that it reads.
type circuit struct {
	atoms  []atom
	values []form

	operands formTable
	products map[operandPair]atomID
	budget   *budget
}

type operandPair struct{ lower, higher int32 }

// budget is the work that is left for one summary, in atoms looked at.
type budget struct{ left int }

func (b *budget) spend(work int)  { b.left -= work }
func (b *budget) exhausted() bool { return b.left < 0 }

func newCircuit(b *budget) *circuit {
	return &circuit{atoms: make([]atom, one+1), products: map[operandPair]atomID{}, budget: b}
}

func (c *circuit) add(a atom) atomID {
	c.atoms = append(c.atoms, a)
	return atomID(len(c.atoms) - 1)
}

func (c *circuit) newVariable(r reads) form { return single(c.add(atom{reads: r})) }

func (c *circuit) readsOf(f form) (r reads) {
	for a := range f.all() {
		r |= c.atoms[a].reads
	}
	return r
}

func (c *circuit) isMask(a atomID) bool {
	return c.atoms[a].kind == variable && c.atoms[a].reads&readsMask != 0
}

func (c *circuit) isNonlinear(a atomID) bool { return c.atoms[a].kind >= product }

func (c *circuit) byLayer(a, b atomID) int { return cmp.Compare(c.atoms[a].layer, c.atoms[b].layer) }

// isHopeless reports whether a value reads a lost one, and no mask that could hide it.
func isHopeless(r reads) bool { return r&readsLost != 0 && r&readsClean == 0 }

// and multiplies two forms. A function of parameters alone is a parameter like them, and a function
// of lost values and spent masks is lost, so these become variables.
func (c *circuit) and(f, g form, layer int32) form {
	switch {
	case len(f) == 0 || len(g) == 0:
		return nil
	case f.isConstant():
		return g
	case g.isConstant(), slices.Equal(f, g):
		return f
	case f.plus(g).isConstant():
		return nil
	}
	first, _ := c.operands.number(f)
	second, _ := c.operands.number(g)
	pair := operandPair{lower: min(first, second), higher: max(first, second)}
	if known, ok := c.products[pair]; ok {
		return single(known)
	}
	made := atom{kind: product, layer: layer, reads: c.readsOf(f) | c.readsOf(g), operands: [2]form{f, g}}
	if isHopeless(made.reads) {
		made = atom{reads: readsLost}
	} else if made.reads.isParameter() {
		made = atom{reads: made.reads}
	}
	c.products[pair] = c.add(made)
	return single(c.products[pair])
}

// below returns some atoms together with all that they read. It changes the set.
func (c *circuit) below(set atomSet) atomSet {
	for a := atomID(len(c.atoms) - 1); a > one; a-- {
		if !set.has(a) {
			continue
		}
		set.addAll(c.atoms[a].operands[0])
		set.addAll(c.atoms[a].operands[1])
		for _, factor := range c.atoms[a].factors {
			set.add(factor)
		}
	}
	return set
}

// usedProducts lists the products that the values read, in ascending order.
func (c *circuit) usedProducts() (products []atomID) {
	var read atomSet
	for _, value := range c.values {
		read.addAll(value)
	}
	for a := range c.below(read).all() {
		if c.atoms[a].kind == product {
			products = append(products, a)
		}
	}
	return products
}

// copier makes a circuit's atoms anew in another, on demand.
type copier struct {
	from, to *circuit
	// replace, if it returns true, gives the form that takes an atom's place.
	replace func(atomID) (form, bool)
	copies  []form
	done    atomSet
}

func (c *circuit) newCopier(replace func(atomID) (form, bool)) *copier {
	return &copier{from: c, to: newCircuit(c.budget), replace: replace, copies: make([]form, len(c.atoms))}
}

func (p *copier) form(f form) form {
	var atoms []atomID
	for a := range f.all() {
		atoms = slices.AppendSeq(atoms, p.atom(a).all())
	}
	p.to.budget.spend(len(atoms))
	return sumOf(atoms)
}

func (p *copier) atom(a atomID) form {
	if !p.done.has(a) {
		p.copies[a] = p.build(a)
		p.done.add(a)
	}
	return p.copies[a]
}

func (p *copier) build(a atomID) form {
	if a == one {
		return single(one)
	}
	if replacement, replaced := p.replace(a); replaced {
		return replacement
	}
	old := &p.from.atoms[a]
	if old.kind == product {
		return p.to.and(p.form(old.operands[0]), p.form(old.operands[1]), old.layer)
	}
	return single(p.to.add(*old))
}
