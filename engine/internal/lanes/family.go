package lanes

// Node is the index of a node in a graph.
type Node = int32

// Family is some parities that are counted together. It has at least one.
type Family struct {
	Shape Shape
	// Only Sums have a Base.
	Base, Members []Node
}

// Shape says which parities of its members a family has.
type Shape uint8

// The shapes.
const (
	// Sums has each member with all of the base.
	Sums Shape = iota
	// Table has every subset that is not empty.
	Table
	// Triples has every subset of three.
	Triples
)

// Size is the number of parities.
func (f *Family) Size() int {
	switch f.Shape {
	case Table:
		return 1<<len(f.Members) - 1
	case Triples:
		return triples(len(f.Members))
	}
	return len(f.Members)
}

func pairs(n int) int { return n * (n - 1) / 2 }

func triples(n int) int { return pairs(n) * (n - 2) / 3 }

// Subset has a bit for each member in a table's parity. It is a Gray code, so each parity takes one XOR.
func Subset(i int) int { return (i + 1) ^ (i+1)>>1 }

// Parity lists the nodes of one parity.
func (f *Family) Parity(i int) (parity []Node) {
	switch f.Shape {
	case Table:
		for bit, member := range f.Members {
			if Subset(i)>>bit&1 == 1 {
				parity = append(parity, member)
			}
		}
		return parity
	case Triples:
		// They are in the order of their last member, then their second.
		last, second := 0, 0
		for triples(last+1) <= i {
			last++
		}
		i -= triples(last)
		for pairs(second+1) <= i {
			second++
		}
		return []Node{f.Members[i-pairs(second)], f.Members[second], f.Members[last]}
	}
	return append(append(parity, f.Base...), f.Members[i])
}
