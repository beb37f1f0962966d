package lanes

// Node is the index of a node in a graph.
type Node = int32

// Family is some parities that are counted together: each member with all of the base or, in a table,
// every subset of the members that is not empty. It has a member, and a table has no base.
type Family struct {
	Base, Members []Node
	Table         bool
}

// Size is the number of parities.
func (f *Family) Size() int {
	if f.Table {
		return 1<<len(f.Members) - 1
	}
	return len(f.Members)
}

// Subset has a bit for each member in a table's parity. It is a Gray code, so each parity takes one XOR.
func Subset(i int) int { return (i + 1) ^ (i+1)>>1 }

// Parity lists the nodes of one parity.
func (f *Family) Parity(i int) []Node {
	parity := append([]Node(nil), f.Base...)
	if !f.Table {
		return append(parity, f.Members[i])
	}
	for bit, member := range f.Members {
		if Subset(i)>>bit&1 == 1 {
			parity = append(parity, member)
		}
	}
	return parity
}
