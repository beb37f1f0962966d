package rewrite

import "slices"

// monomial is a product of variables, with a bit for each. The empty product is 1.
type monomial uint64

// polynomial is an XOR of distinct monomials, in ascending order. It is never changed once it is made.
type polynomial []monomial

// algebra makes polynomials in memory that it reuses, and counts the terms that it handles.
type algebra struct {
	memory []monomial
	terms  int
}

func (a *algebra) reset() {
	a.memory = a.memory[:0]
	a.terms = 0
}

// since returns the terms that were put into memory from start on.
func (a *algebra) since(start int) polynomial { return slices.Clip(a.memory[start:]) }

func (a *algebra) single(m monomial) polynomial {
	a.memory = append(a.memory, m)
	return a.since(len(a.memory) - 1)
}

func (a *algebra) sum(p, q polynomial) polynomial {
	a.terms += len(p) + len(q)
	start := len(a.memory)
	for len(p) > 0 && len(q) > 0 {
		switch {
		case p[0] < q[0]:
			a.memory = append(a.memory, p[0])
			p = p[1:]
		case p[0] > q[0]:
			a.memory = append(a.memory, q[0])
			q = q[1:]
		default:
			p, q = p[1:], q[1:]
		}
	}
	a.memory = append(a.memory, p...)
	a.memory = append(a.memory, q...)
	return a.since(start)
}

func (a *algebra) product(p, q polynomial) polynomial {
	start := len(a.memory)
	for _, left := range p {
		for _, right := range q {
			a.memory = append(a.memory, left|right)
		}
	}
	return a.collect(start)
}

// fix gives a variable a value.
func (a *algebra) fix(p polynomial, variable monomial, value bool) polynomial {
	if p.support()&variable == 0 {
		return p
	}
	start := len(a.memory)
	for _, m := range p {
		if value || m&variable == 0 {
			a.memory = append(a.memory, m&^variable)
		}
	}
	return a.collect(start)
}

// collect sorts the terms from start on, and cancels equal ones in pairs.
func (a *algebra) collect(start int) polynomial {
	terms := a.memory[start:]
	a.terms += len(terms)
	slices.Sort(terms)
	kept := 0
	for _, m := range terms {
		if kept > 0 && terms[kept-1] == m {
			kept--
		} else {
			terms[kept] = m
			kept++
		}
	}
	a.memory = a.memory[:start+kept]
	return a.since(start)
}

// support is the product of all variables that occur.
func (p polynomial) support() (all monomial) {
	for _, m := range p {
		all |= m
	}
	return all
}

// lowest returns the first variable of a product, or 0.
func (m monomial) lowest() monomial { return m & -m }

func (m monomial) isProduct() bool { return m != m.lowest() }
