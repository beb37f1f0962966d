package lower

import (
	"slices"

	"masklint/engine/netlist"
)

// DerivedMask is a mask whose driver, which is cut off, reads a mask of another port that stays in use.
type DerivedMask struct {
	Cut, Source PortBit
}

// driverSearch goes back from the drivers that were cut off, through data, clocks and asynchronous controls.
type driverSearch struct {
	*flattener
	controls map[Bit][]Bit
	// visited holds the last round in which each node was met.
	visited []int32
	round   int32
}

func (f *flattener) newDriverSearch() *driverSearch {
	s := &driverSearch{flattener: f, controls: map[Bit][]Bit{}, visited: make([]int32, len(f.gates))}
	for _, line := range f.resets.lines {
		for _, reset := range line.resets {
			s.controls[reset.Register] = append(s.controls[reset.Register], reset.Control, reset.Value)
		}
	}
	return s
}

// innerInputs returns the inner ports that are inputs.
func (f *flattener) innerInputs() []Port {
	inner := slices.Clone(f.allPorts[len(f.Instances[0].Body.Template.Ports):])
	return slices.DeleteFunc(inner, func(port Port) bool { return port.Output })
}

// marked names the bits that one of the Options marks.
func (f *flattener) marked(option map[string]map[int]bool) map[Bit]PortBit {
	names := map[Bit]PortBit{}
	for _, port := range f.ports() {
		for i := range option[port.Name] {
			names[port.Bits[i]] = PortBit{port.Name, i}
		}
	}
	return names
}

// checkCuts needs constants propagated, since a way that they shut carries nothing. A share that
// reaches one cut through another is found at the other. A share may reach its own driver, as in a
// register that holds or shifts it: that logic lacks every other share.
func (f *flattener) checkCuts() {
	if len(f.cut) == 0 {
		return
	}
	search, shares := f.newDriverSearch(), f.marked(f.options.Shares)
	for _, port := range f.innerInputs() {
		if cut, share, found := search.find(port, shares); found {
			panic(&CutError{Cut: cut, Share: share})
		}
		for i, node := range port.Bits {
			if driver, isCut := f.cut[node]; isCut && f.gates[driver].isConstant() {
				f.ConstantCuts = append(f.ConstantCuts, PortBit{port.Name, i})
			}
		}
	}
}

// findDerivedMasks takes the live nodes. A seed that only the generator reads is not among them.
func (f *flattener) findDerivedMasks(order []Bit) {
	if len(f.cut) == 0 {
		return
	}
	search, all, live := f.newDriverSearch(), f.marked(f.options.Masks), map[Bit]PortBit{}
	for _, node := range order {
		if name, isMask := all[node]; isMask {
			live[node] = name
		}
	}
	for _, port := range f.innerInputs() {
		if len(f.options.Masks[port.Name]) == 0 {
			continue
		}
		if cut, source, found := search.find(port, live); found {
			f.DerivedMasks = append(f.DerivedMasks, DerivedMask{Cut: cut, Source: source})
		}
	}
}

// find returns a bit of a port whose driver reads one of some inputs, other than the port's own.
func (s *driverSearch) find(port Port, wanted map[Bit]PortBit) (cut, source PortBit, found bool) {
	s.round++
	for _, own := range port.Bits {
		s.visited[own] = s.round
	}
	for i, node := range port.Bits {
		if driver, isCut := s.cut[node]; isCut {
			if source, found := s.from(driver, wanted); found {
				return PortBit{port.Name, i}, source, true
			}
		}
	}
	return PortBit{}, PortBit{}, false
}

func (s *driverSearch) from(driver Bit, wanted map[Bit]PortBit) (source PortBit, found bool) {
	for todo := []Bit{driver}; len(todo) > 0; {
		node := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if node <= one || s.visited[node] == s.round {
			continue
		}
		s.visited[node] = s.round
		if source, found := wanted[node]; found {
			return source, true
		}
		todo = append(todo, s.gates[node].data()...)
		if s.gates[node].Op == netlist.Reg {
			todo = append(todo, s.gates[node].In[1])
			todo = append(todo, s.controls[node]...)
		}
	}
	return PortBit{}, false
}
