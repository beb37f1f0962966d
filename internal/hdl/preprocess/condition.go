package preprocess

// condition reads what follows `ifdef, `ifndef or `elsif: a name, or the expression of IEEE 1800-2023.
// Every operand is read, whatever the others give.
type condition struct {
	*run
	conditional *conditional
	directive   token
	depth       int
	malformed   bool
}

// operand reads a name, or an expression in brackets.
func (c *condition) operand() bool {
	if !c.accept("(") {
		name, ok := c.readName()
		c.malformed = c.malformed || !ok
		return ok && c.test(c.conditional, c.directive, name)
	}
	value := c.implication()
	if !c.accept(")") {
		c.malformed = true
	}
	return value
}

func (c *condition) implication() bool {
	if c.depth > maxDepth {
		c.malformed = true
		return false
	}
	c.depth++
	defer func() { c.depth-- }()
	left := c.disjunction()
	switch {
	case c.accept("->"):
		return c.implication() || !left
	case c.accept("<->"):
		return c.implication() == left
	}
	return left
}

func (c *condition) disjunction() bool {
	value := c.conjunction()
	for c.accept("||") {
		value = c.conjunction() || value
	}
	return value
}

func (c *condition) conjunction() bool {
	value := c.negation()
	for c.accept("&&") {
		value = c.negation() && value
	}
	return value
}

func (c *condition) negation() bool {
	negated := false
	for c.accept("!") {
		negated = !negated
	}
	return c.operand() != negated
}

// accept reads an operator if it comes next. Its first byte tells it from all others.
func (c *condition) accept(operator string) bool {
	if c.malformed || c.peekExpanded().text != operator[:1] {
		return false
	}
	c.next()
	for i := 1; i < len(operator); i++ {
		t := c.next()
		if t.text != operator[i:i+1] || t.gap >= space {
			c.malformed = true
			return false
		}
	}
	return true
}
