package summary

import "slices"

const (
	// maxDegree and maxTerms bound the polynomial of one product, and maxPairs the work on it.
	maxDegree = 8
	maxTerms  = 512
	maxPairs  = 1 << 12
	// termsPerPair is how many terms are read in the time that it takes to make one.
	termsPerPair = 2
	// fewPairs are multiplied term by term in any case.
	fewPairs = 16
	// The products of the first layer get this much work together, and more for each of them. Those of a
	// higher one get a part of that: they mostly read several blocks, and then lead nowhere.
	basePairs       = 1 << 18
	pairsPerProduct = 64
	higherShare     = 8
)

// expansion has the polynomial of each product: a form of variables and monomials. That is canonical,
// so whatever cancels is gone from it. A product that is too large stands for itself.
type expansion struct {
	*circuit
	polynomials map[atomID]form
	monomials   map[monomialKey]atomID
	pairs       int
}

// monomialKey lists variables in ascending order, and then the constant.
type monomialKey [maxDegree]atomID

// expand takes the lowest layers first, which are the likeliest to be summarised.
func expand(c *circuit, products []atomID) *expansion {
	e := &expansion{
		circuit:     c,
		polynomials: make(map[atomID]form, len(products)),
		monomials:   map[monomialKey]atomID{},
	}
	slices.SortStableFunc(products, c.byLayer)
	pairs := basePairs + pairsPerProduct*len(products)
	e.pairs = pairs
	for _, a := range products {
		if c.atoms[a].layer > c.atoms[products[0]].layer {
			e.pairs = min(e.pairs, pairs/higherShare)
		}
		if polynomial, ok := e.multiply(c.atoms[a].operands); ok {
			e.polynomials[a] = polynomial
		}
	}
	return e
}

// polynomial expands a form.
func (e *expansion) polynomial(f form) form {
	var terms []atomID
	for a := range f.all() {
		if polynomial, expanded := e.polynomials[a]; expanded {
			terms = slices.AppendSeq(terms, polynomial.all())
		} else {
			terms = append(terms, a)
		}
	}
	e.budget.spend(len(terms))
	return sumOf(terms)
}

// isExpanded reports whether each product of a form has a polynomial.
func (e *expansion) isExpanded(f form) bool {
	for a := range f.all() {
		if e.atoms[a].kind != product {
			continue
		}
		if _, expanded := e.polynomials[a]; !expanded {
			return false
		}
	}
	return true
}

func (e *expansion) multiply(operands [2]form) (_ form, ok bool) {
	if e.pairs < 0 || e.budget.exhausted() || !e.isExpanded(operands[0]) || !e.isExpanded(operands[1]) {
		return nil, false
	}
	left, right := e.polynomial(operands[0]), e.polynomial(operands[1])
	var terms []atomID
	pairs := left.size() * right.size()
	e.pairs -= (left.size() + right.size()) / termsPerPair
	if variables, few := e.fewVariables(left, right); few && pairs > fewPairs {
		terms = e.tableProduct(left, right, variables)
	} else if pairs <= maxPairs {
		terms = e.termProduct(left, right)
	} else {
		return nil, false
	}
	e.pairs -= len(terms)
	e.budget.spend(len(terms))
	if slices.Contains(terms, none) {
		return nil, false
	}
	polynomial := sumOf(terms)
	return polynomial, polynomial.size() <= maxTerms
}

// termProduct multiplies each term with each. One is none if its degree is too high.
func (e *expansion) termProduct(left, right form) (terms []atomID) {
	var room [2 * maxDegree]atomID
	for a := range left.all() {
		for b := range right.all() {
			factors := e.appendFactors(e.appendFactors(room[:0], a), b)
			slices.Sort(factors)
			terms = append(terms, e.term(slices.Compact(factors)))
		}
	}
	return terms
}

// appendFactors adds the variables of a term to a list.
func (e *expansion) appendFactors(factors []atomID, term atomID) []atomID {
	switch {
	case term == one:
		return factors
	case e.atoms[term].kind == monomial:
		return append(factors, e.atoms[term].factors...)
	}
	return append(factors, term)
}

// term returns the product of some variables in ascending order, or none if they are too many.
func (e *expansion) term(factors []atomID) atomID {
	var key monomialKey
	copy(key[:], factors)
	switch {
	case len(factors) > maxDegree:
		return none
	case len(factors) <= 1:
		return key[0]
	}
	term, known := e.monomials[key]
	if !known {
		made := atom{kind: monomial, factors: slices.Clone(factors)}
		for _, factor := range factors {
			made.reads |= e.atoms[factor].reads
		}
		term = e.add(made)
		e.monomials[key] = term
	}
	return term
}
