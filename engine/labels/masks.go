package labels

import (
	"math/bits"
	"slices"

	"masklint/engine/netlist"
)

// variant is what a wire is under one setting of the public controls.
type variant struct {
	shared bool
	// fresh and held are hashes of the masks that were added, as in terms.
	fresh, held uint64
	// when is the last choice that led to it. It is zero if there was none.
	when choice
}

// choice is the level that a public wire had some cycles ago.
type choice struct {
	selector netlist.ID
	age      int
	high     bool
}

func (c choice) excludes(other choice) bool {
	return c.selector == other.selector && c.age == other.age && c.high != other.high
}

// variants are all that a wire can be. A mask counts only if it is there in each of them.
type variants []variant

// mostVariants bounds the work. A wire with more is taken to have no mask.
const mostVariants = 16

// maskReader follows the masks through a netlist, whose terms are known.
type maskReader struct {
	*netlist.Netlist
	terms []terms
	// all is nil for a wire that was not read yet.
	all []variants
}

func readMasks(n *netlist.Netlist, order []netlist.ID, known []terms) *maskReader {
	r := &maskReader{Netlist: n, terms: known, all: make([]variants, len(known))}
	for _, id := range order {
		if known[id].isPublic() {
			continue
		}
		if found := r.variantsOf(id); len(found) <= mostVariants {
			r.all[id] = found
		}
	}
	return r
}

// of takes a wire of which nothing more is known to have no mask.
func (r *maskReader) of(id netlist.ID) variants {
	switch t := r.terms[id]; {
	case r.all[id] != nil:
		return r.all[id]
	case r.Gates[id].Op == netlist.Input:
		return variants{{shared: t.shares() != 0, fresh: t.fresh, held: t.held}}
	default:
		return variants{{shared: t.shares() != 0}}
	}
}

// variantsOf is nil for a gate that no mask comes through as a mere addend.
func (r *maskReader) variantsOf(id netlist.ID) variants {
	g := &r.Gates[id]
	a, b := g.In[0], g.In[1]
	switch {
	case g.Op == netlist.Reg || r.Halves != nil && r.Loaded(id):
		return r.of(a).registered()
	case g.Op == netlist.Xor || g.Op == netlist.Xnor:
		return r.of(a).plus(r.of(b))
	case len(g.Inputs()) == 1:
		return r.of(a)
	case !r.terms[g.In[2]].isPublic():
		return nil
	case g.Op == netlist.Mux && r.keeps(id, a):
		return r.of(b)
	case g.Op == netlist.Mux && r.keeps(id, b):
		return r.of(a)
	case g.Op == netlist.Mux:
		return chosen(g.In[2], r.of(a), r.of(b))
	case r.terms[a].isPublic():
		return gated(a, slices.Contains([]netlist.Op{netlist.And, netlist.Nand, netlist.AndNot}, g.Op), r.of(b))
	case r.terms[b].isPublic():
		return gated(b, slices.Contains([]netlist.Op{netlist.And, netlist.Nand, netlist.OrNot}, g.Op), r.of(a))
	}
	return nil
}

// keeps reports whether a multiplexer gives a register its own value back, which is one that it had loaded.
func (r *maskReader) keeps(mux, register netlist.ID) bool {
	// A few more choices may follow, such as a synchronous reset.
	const mostChoices = 4
	return r.ClosesLoop(register) && r.selects(r.Gates[register].In[0], mux, mostChoices)
}

// choosing are the gates that a choice, or one with a constant, is made of.
var choosing = []netlist.Op{netlist.Mux, netlist.And, netlist.AndNot, netlist.Or, netlist.OrNot}

func (r *maskReader) selects(id, wanted netlist.ID, depth int) bool {
	g := &r.Gates[id]
	if id == wanted || depth == 0 || !slices.Contains(choosing, g.Op) {
		return id == wanted
	}
	return r.selects(g.In[0], wanted, depth-1) || r.selects(g.In[1], wanted, depth-1)
}

// gated is a value at one level of a selector, and a constant at the other.
func gated(selector netlist.ID, passesHigh bool, value variants) variants {
	if !passesHigh {
		return chosen(selector, value, variants{{}})
	}
	return chosen(selector, variants{{}}, value)
}

func chosen(selector netlist.ID, atZero, atOne variants) (all variants) {
	for level, branch := range []variants{atZero, atOne} {
		when := choice{selector: selector, high: level == 1}
		for _, v := range branch {
			if !v.when.excludes(when) {
				v.when = when
				all = all.add(v)
			}
		}
	}
	return all
}

func (all variants) add(v variant) variants {
	if slices.Contains(all, v) {
		return all
	}
	return append(all, v)
}

func (all variants) plus(others variants) (sums variants) {
	for _, a := range all {
		for _, b := range others {
			sum := variant{shared: a.shared || b.shared, fresh: a.fresh ^ b.fresh, held: a.held ^ b.held, when: a.when}
			if sum.when == (choice{}) {
				sum.when = b.when
			}
			if !a.when.excludes(b.when) {
				sums = sums.add(sum)
			}
		}
	}
	return sums
}

func (all variants) registered() variants {
	next := slices.Clone(all)
	for i := range next {
		next[i].fresh = bits.RotateLeft64(next[i].fresh, 1)
		if next[i].when != (choice{}) {
			next[i].when.age++
		}
	}
	return next
}

// masks says which kinds were added. A variant without a share needs none, unless the wire is a mask itself.
func (all variants) masks() (fresh, held bool) {
	hasShare := slices.ContainsFunc(all, func(v variant) bool { return v.shared })
	fresh = true
	for _, v := range all {
		if hasShare && !v.shared {
			continue
		}
		if v.fresh|v.held == 0 {
			return false, false
		}
		fresh = fresh && v.fresh != 0
		held = held || v.held != 0
	}
	return fresh, held
}
