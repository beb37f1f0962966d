package netlist

import (
	"math"
	"slices"
)

// Fanout lists the readers of each wire.
type Fanout struct {
	// The readers of a wire stand in readers from its start to the start of the next wire.
	start   []int32
	readers []ID
}

// Fanout indexes the netlist's readers.
func (n *Netlist) Fanout() *Fanout {
	// A counting sort: count the readers, sum the counts into ends, then fill each run from its end.
	f := &Fanout{start: make([]int32, len(n.Gates)+1)}
	for i := range n.Gates {
		for _, in := range n.Gates[i].Inputs() {
			f.start[in]++
		}
	}
	for i := range n.Gates {
		f.start[i+1] += f.start[i]
	}
	f.readers = make([]ID, f.start[len(n.Gates)])
	for i := len(n.Gates) - 1; i >= 0; i-- {
		for _, in := range n.Gates[i].Inputs() {
			f.start[in]--
			f.readers[f.start[in]] = ID(i)
		}
	}
	return f
}

// Of returns the gates that read a wire, in ascending order.
func (f *Fanout) Of(id ID) []ID { return f.readers[f.start[id]:f.start[id+1]] }

// Reach marks some wires, and those that read them, in any cycle, through wires that pass a test.
func (f *Fanout) Reach(from []ID, through func(ID) bool) []bool {
	reached := make([]bool, len(f.start)-1)
	for _, id := range from {
		reached[id] = true
	}
	for todo := slices.Clone(from); len(todo) > 0; todo = todo[1:] {
		for _, reader := range f.Of(todo[0]) {
			if !reached[reader] && through(reader) {
				reached[reader] = true
				todo = append(todo, reader)
			}
		}
	}
	return reached
}

// Never is the distance of a wire that no way leads to. Two distances can be added without overflow.
const Never = math.MaxInt32 / 2

// Distances returns the fewest registers on a way from some wires to each wire.
func (f *Fanout) Distances(n *Netlist, from []ID) []int {
	distances := slices.Repeat([]int{Never}, len(n.Gates))
	now := slices.Clone(from)
	for distance := 0; len(now) > 0; distance++ {
		var later []ID
		for ; len(now) > 0; now = now[1:] {
			if distances[now[0]] != Never {
				continue
			}
			distances[now[0]] = distance
			for _, reader := range f.Of(now[0]) {
				if n.Gates[reader].Op == Reg {
					later = append(later, reader)
				} else {
					now = append(now, reader)
				}
			}
		}
		now = later
	}
	return distances
}
