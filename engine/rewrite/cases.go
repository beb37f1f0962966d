package rewrite

import (
	"math/bits"
	"slices"

	"masklint/engine/logic"
)

const (
	// maxVariables is the width of a monomial.
	maxVariables = 64
	// maxProduct bounds the terms of one product, and maxTerms those that one observation may take in all.
	maxProduct = 1 << 9
	maxTerms   = 1 << 14
	// termsPerStep converts terms to the unit of the budgets.
	termsPerStep = 4
)

// cases multiplies out what a sweep has left, and finds the masks that are pads only then, or only
// once some shares and public values are fixed. In ~a&r ^ a&(b^r), r is a pad of the first kind. In
// the pair of ~a&r and a&(b^r), it is one of the second.
type cases struct {
	algebra
	// nodes gives the node of each variable. Those that are not among the masks may have any value.
	nodes         []int
	masks, shares monomial
	// expanded holds the polynomial of each node that has the sweep's epoch in epochs.
	expanded []polynomial
	epochs   []uint32
	// rows is a stack of the observations of the cases that are being looked at.
	rows     []polynomial
	needed   monomial
	tooLarge bool
}

// Narrow follows a Simulate that finished. It returns shares and unknown state that suffice too, and
// are often fewer, unless the algebra grows too large. Its work is added to the sweep's.
func (s *Sweeper) Narrow() (needed []int, finished bool) {
	c := &s.cases
	c.begin(len(s.cells))
	for _, l := range s.observed {
		c.rows = append(c.rows, s.expand(l.Node()))
	}
	c.narrow(c.rows)
	s.work += c.terms / termsPerStep
	if c.tooLarge {
		return nil, false
	}
	for rest := c.needed; rest != 0; rest ^= rest.lowest() {
		node := c.nodes[bits.TrailingZeros64(uint64(rest))]
		needed = append(needed, s.graph.Nodes[node].Variable())
	}
	return needed, true
}

func (c *cases) begin(nodes int) {
	c.reset()
	c.expanded = append(c.expanded, make([]polynomial, nodes-len(c.expanded))...)
	c.epochs = append(c.epochs, make([]uint32, nodes-len(c.epochs))...)
	c.nodes = c.nodes[:0]
	c.rows = c.rows[:0]
	c.masks, c.shares, c.needed = 0, 0, 0
	c.tooLarge = false
}

// expand returns the polynomial of a node. A function of public values counts as a variable of its
// own, which can only add cases.
func (s *Sweeper) expand(node int) (p polynomial) {
	c := &s.cases
	if c.tooLarge || node == logic.False.Node() {
		return nil
	}
	if c.epochs[node] == s.epoch {
		return c.expanded[node]
	}
	switch {
	case s.age[node] == inert:
		p = c.variable(node)
	case s.cells[node].state == opened:
		p = s.expandGate(s.graph.Nodes[node])
	case s.cells[node].state == uniform:
		p = c.variable(node)
		c.masks |= p.support()
	case s.shares[node] != 0:
		p = c.variable(node)
		c.shares |= p.support()
	default:
		p = c.variable(node)
	}
	c.expanded[node] = p
	c.epochs[node] = s.epoch
	return p
}

func (s *Sweeper) expandGate(gate logic.Node) polynomial {
	c := &s.cases
	a, b := s.expandOperand(gate.A), s.expandOperand(gate.B)
	switch {
	case c.terms > maxTerms, gate.Kind == logic.And && len(a)*len(b) > maxProduct:
		c.tooLarge = true
		return nil
	case gate.Kind == logic.And:
		return c.product(a, b)
	}
	return c.sum(a, b)
}

func (s *Sweeper) expandOperand(l logic.Lit) polynomial {
	p := s.expand(l.Node())
	if l.Negated() {
		return s.cases.sum(p, polynomial{0})
	}
	return p
}

func (c *cases) variable(node int) polynomial {
	if len(c.nodes) == maxVariables {
		c.tooLarge = true
		return nil
	}
	c.nodes = append(c.nodes, node)
	return c.single(1 << (len(c.nodes) - 1))
}

// narrow adds to needed some shares that suffice for the rows, which it overwrites.
//
// A simulator that knows a variable can go by its value. So that variable, and whatever suffices in
// each of its two cases, suffices for the whole.
func (c *cases) narrow(rows []polynomial) {
	c.tooLarge = c.tooLarge || c.terms > maxTerms
	if c.tooLarge {
		return
	}
	rows = c.dropPadded(rows)
	unsettled, factor := c.chooseFactor(rows)
	if factor == 0 {
		c.needed |= unsettled
		return
	}
	c.needed |= factor & c.shares
	for _, value := range []bool{false, true} {
		start := len(c.rows)
		for _, row := range rows {
			c.rows = append(c.rows, c.fix(row, factor, value))
		}
		c.narrow(c.rows[start:])
		c.rows = c.rows[:start]
	}
}

// chooseFactor returns the shares that are read and not yet needed. It also returns a variable that
// multiplies a mask in a row with such a share, or else in any row, or 0 if no case is worth a look.
func (c *cases) chooseFactor(rows []polynomial) (unsettled, factor monomial) {
	var near, all monomial
	for _, row := range rows {
		var factors monomial
		for _, m := range row {
			if m&c.masks != 0 {
				factors |= m &^ c.masks
			}
		}
		all |= factors
		if own := row.support() & c.shares &^ c.needed; own != 0 {
			unsettled |= own
			near |= factors
		}
	}
	// A variable that is public or needed anyway costs no share.
	free := c.needed | ^c.shares
	for _, candidates := range []monomial{near & free, near, all} {
		if unsettled != 0 && candidates != 0 {
			return unsettled, candidates.lowest()
		}
	}
	return unsettled, 0
}

// dropPadded is Gaussian elimination. Adding one row to another loses nothing. If that leaves a mask
// in one row and in no product, the row is uniform and independent of the others, and is dropped.
func (c *cases) dropPadded(rows []polynomial) []polynomial {
	for {
		var read, multiplied monomial
		for _, row := range rows {
			c.terms += len(row)
			for _, m := range row {
				read |= m
				if m.isProduct() {
					multiplied |= m
				}
			}
		}
		pads := read & c.masks &^ multiplied
		if pads == 0 {
			return rows
		}
		for ; pads != 0; pads ^= pads.lowest() {
			rows = c.eliminate(rows, pads.lowest())
		}
	}
}

// eliminate adds the first row that holds a pad, if there is one, to the others that do, and drops it.
func (c *cases) eliminate(rows []polynomial, pad monomial) []polynomial {
	var pivot polynomial
	kept := rows[:0]
	for _, row := range rows {
		switch {
		case !slices.Contains(row, pad):
			kept = append(kept, row)
		case pivot == nil:
			pivot = row
		default:
			kept = append(kept, c.sum(row, pivot))
		}
	}
	return kept
}
