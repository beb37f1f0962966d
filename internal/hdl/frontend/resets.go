package frontend

import "slices"

// changedByReset returns, by address, the variables to which an asynchronous reset may give another value than their
// initial one. The front end makes no register of a bit that only the reset assigns, and leaves it its initial value.
func (p *program) changedByReset(isTwoState func(dataType string) bool) map[string]bool {
	changed := map[string]bool{}
	for _, block := range p.processes {
		branch := resetBranch(block)
		if branch == nil {
			continue
		}
		reset := p.scan(branch)
		for _, callee := range p.callees(reset.calls) {
			reset.writes = append(reset.writes, callee.writes...)
		}
		for _, w := range reset.writes {
			differs := func(value *node) bool { return !isSameConstant(value, w.value) }
			// A constant that a continuous assignment gives to another part must stay.
			isWired := slices.ContainsFunc(w.writers, func(r *routine) bool { return r.kind == continuous })
			if !isWired && slices.ContainsFunc(w.initialValues(isTwoState), differs) {
				changed[w.address] = true
			}
		}
	}
	return changed
}

// resetBranch returns what a block does under its asynchronous reset, or nil.
func resetBranch(block *routine) *node {
	if block.kind != clocked || len(eventsOf(block.code)) < 2 {
		return nil
	}
	statement := block.code
	for statement.kind != "Conditional" && len(statement.children) > 0 {
		statement = statement.children[len(statement.children)-1]
	}
	return statement.child("ifTrue")
}

func (s *signal) initialValues(isTwoState func(dataType string) bool) (values []*node) {
	if s.initialValue != nil {
		values = append(values, s.initialValue)
	}
	for _, r := range slices.Compact(slices.Clone(s.writers)) {
		for _, w := range r.writes {
			if r.kind == initial && w.signal == s {
				values = append(values, w.value)
			}
		}
	}
	if values == nil && isTwoState(s.dataType) {
		values = append(values, &node{constant: "0"})
	}
	return values
}

// isSameConstant takes nil for an unknown value.
func isSameConstant(a, b *node) bool {
	if a == nil || b == nil || a.constant == "" {
		return false
	}
	first, firstKnown := a.integer()
	second, secondKnown := b.integer()
	return a.constant == b.constant || firstKnown && secondKnown && first == second
}
