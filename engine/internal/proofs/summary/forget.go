package summary

// A lost value is any function of the past. Whatever reads one is proved only behind a clean mask.
// So a value may be replaced by a lost one at any time, if the masks that it reads are marked as spent.

// forget returns the circuit in which some values and some products are lost.
func forget(c *circuit, values []bool, products atomSet) *circuit {
	spent := append(atomSet(nil), products...)
	for i, lost := range values {
		if lost {
			spent.addAll(c.values[i])
		}
	}
	spent = c.below(spent)
	var p *copier
	p = c.newCopier(func(a atomID) (form, bool) {
		switch {
		case products.has(a):
			return p.to.newVariable(readsLost), true
		case spent.has(a) && c.isMask(a):
			return p.to.newVariable(readsSpent), true
		}
		return nil, false
	})
	for i, value := range c.values {
		if i < len(values) && values[i] {
			p.to.values = append(p.to.values, p.to.newVariable(readsLost))
			continue
		}
		copied := p.form(value)
		if isHopeless(p.to.readsOf(copied)) {
			copied = p.to.newVariable(readsLost)
		}
		p.to.values = append(p.to.values, copied)
	}
	return p.to
}

// forgetOldest loses the products of the lowest layer. If there are none, it loses the values that
// are longer than most.
func forgetOldest(c *circuit) *circuit {
	var oldest atomSet
	for _, a := range c.usedProducts() {
		if c.atoms[a].layer == 1 {
			oldest.add(a)
		}
	}
	if oldest != nil {
		return forget(c, nil, oldest)
	}
	average := c.size() / len(c.values)
	long := make([]bool, len(c.values))
	for i, value := range c.values {
		long[i] = value.size() >= average && !value.isConstant()
	}
	return forget(c, long, nil)
}

// size counts the gates that it takes to write a circuit.
func (c *circuit) size() (gates int) {
	var distinct formTable
	count := func(f form) {
		if _, isNew := distinct.number(f); isNew {
			gates += f.size()
		}
	}
	for _, value := range c.values {
		count(value)
	}
	for _, a := range c.usedProducts() {
		count(c.atoms[a].operands[0])
		count(c.atoms[a].operands[1])
	}
	return gates
}

// renumberLayers closes the gaps that summarised and lost layers leave, and returns the highest layer.
func (c *circuit) renumberLayers() (top int32) {
	layers := make([]int32, len(c.atoms))
	for _, id := range c.usedProducts() {
		layers[id] = c.layerOf(&c.atoms[id], layers)
		top = max(top, layers[id])
	}
	for id := range c.atoms {
		c.atoms[id].layer = layers[id]
	}
	return top
}

// layerOf gives a product its new layer, from those of its operands.
func (c *circuit) layerOf(a *atom, layers []int32) int32 {
	layer := int32(1)
	for _, operand := range a.operands {
		for term := range operand.all() {
			if c.atoms[term].layer < a.layer {
				layer = max(layer, layers[term]+1)
			} else {
				layer = max(layer, layers[term])
			}
		}
	}
	return layer
}
