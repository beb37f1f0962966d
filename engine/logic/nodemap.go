package logic

// nodeMap maps some nodes to literals, by open addressing. Copying a cone spends half its time in a map of Go's.
type nodeMap struct {
	// slots is a power of two in size, and half full at most. Node 0 is never stored, and marks a free slot.
	slots []copied
	count int
}

type copied struct {
	node int32
	copy Lit
}

// slot returns the place where a node is, or belongs.
func (c *nodeMap) slot(node int32) *copied {
	const goldenRatio = 0x9e3779b97f4a7c15
	for i := uint64(node) * goldenRatio >> 32; ; i++ {
		if slot := &c.slots[i&uint64(len(c.slots)-1)]; slot.node == node || slot.node == 0 {
			return slot
		}
	}
}

func (c *nodeMap) get(node int32) (_ Lit, found bool) {
	if c.slots == nil {
		return False, false
	}
	slot := c.slot(node)
	return slot.copy, slot.node == node
}

func (c *nodeMap) put(node int32, l Lit) {
	if 2*c.count >= len(c.slots) {
		old := c.slots
		c.slots = make([]copied, max(tableGrowth*len(old), firstTableSize))
		for _, entry := range old {
			if entry.node != 0 {
				*c.slot(entry.node) = entry
			}
		}
	}
	*c.slot(node) = copied{node: node, copy: l}
	c.count++
}
