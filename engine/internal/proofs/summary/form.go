package summary

import (
	"iter"
	"math/bits"
	"slices"
)

// atomID numbers the atoms of a circuit.
type atomID int32

// one is the atom of the constant 1, and none is no atom.
const (
	one  atomID = 0
	none atomID = -1
)

// form is an XOR of atoms, as the words of a bit set that are not 0, in ascending order. Forms are
// never changed in place. Most are short, but elimination in a wide linear layer makes them dense.
type form []chunk

type chunk struct {
	index int32
	bits  uint64
}

const chunkAtoms = 64

func single(a atomID) form { return form{{index: int32(a / chunkAtoms), bits: 1 << (a % chunkAtoms)}} }

func (c chunk) first() atomID {
	return atomID(c.index)*chunkAtoms + atomID(bits.TrailingZeros64(c.bits))
}

// sumOf adds up some atoms, and reorders the list.
func sumOf(atoms []atomID) form {
	slices.Sort(atoms)
	var sum form
	for _, a := range atoms {
		index := int32(a / chunkAtoms)
		if len(sum) == 0 || sum[len(sum)-1].index != index {
			sum = append(sum, chunk{index: index})
		}
		sum[len(sum)-1].bits ^= 1 << (a % chunkAtoms)
	}
	return slices.DeleteFunc(sum, func(c chunk) bool { return c.bits == 0 })
}

func (f form) plus(g form) form {
	switch {
	case len(f) == 0:
		return g
	case len(g) == 0:
		return f
	}
	return appendSum(make(form, 0, len(f)+len(g)), f, g)
}

func appendSum(sum, f, g form) form {
	for len(f) > 0 && len(g) > 0 {
		switch {
		case f[0].index < g[0].index:
			sum = append(sum, f[0])
			f = f[1:]
		case f[0].index > g[0].index:
			sum = append(sum, g[0])
			g = g[1:]
		default:
			if rest := f[0].bits ^ g[0].bits; rest != 0 {
				sum = append(sum, chunk{index: f[0].index, bits: rest})
			}
			f, g = f[1:], g[1:]
		}
	}
	return append(append(sum, f...), g...)
}

func (f form) all() iter.Seq[atomID] {
	return func(yield func(atomID) bool) {
		for _, c := range f {
			for ; c.bits != 0; c.bits &= c.bits - 1 {
				if !yield(c.first()) {
					return
				}
			}
		}
	}
}

func (f form) size() (atoms int) {
	for _, c := range f {
		atoms += bits.OnesCount64(c.bits)
	}
	return atoms
}

func (f form) isConstant() bool { return len(f) == 0 || len(f) == 1 && f[0] == chunk{bits: 1} }

// split returns the atoms that pass a test, and the others.
func (f form) split(test func(atomID) bool) (passing, others form) {
	for _, c := range f {
		passed := chunk{index: c.index}
		for rest := c; rest.bits != 0; rest.bits &= rest.bits - 1 {
			if test(rest.first()) {
				passed.bits |= rest.bits & -rest.bits
			}
		}
		if passed.bits != 0 {
			passing = append(passing, passed)
		}
		if passed.bits != c.bits {
			others = append(others, chunk{index: c.index, bits: c.bits ^ passed.bits})
		}
	}
	return passing, others
}

// firstIn returns the lowest atom that is in a set, or none.
func (f form) firstIn(set atomSet) atomID {
	for _, c := range f {
		if int(c.index) >= len(set) {
			break
		}
		c.bits &= set[c.index]
		if c.bits != 0 {
			return c.first()
		}
	}
	return none
}

// atomSet is a bit set that grows as needed.
type atomSet []uint64

func (s atomSet) has(a atomID) bool {
	return int(a/chunkAtoms) < len(s) && s[a/chunkAtoms]>>(a%chunkAtoms)&1 == 1
}

func (s *atomSet) grow(index int) {
	if missing := index + 1 - len(*s); missing > 0 {
		*s = append(*s, make(atomSet, missing)...)
	}
}

func (s *atomSet) add(a atomID) {
	s.grow(int(a / chunkAtoms))
	(*s)[a/chunkAtoms] |= 1 << (a % chunkAtoms)
}

func (s *atomSet) addAll(f form) {
	for _, c := range f {
		s.grow(int(c.index))
		(*s)[c.index] |= c.bits
	}
}

func (s atomSet) all() iter.Seq[atomID] {
	return func(yield func(atomID) bool) {
		for index, word := range s {
			for c := (chunk{index: int32(index), bits: word}); c.bits != 0; c.bits &= c.bits - 1 {
				if !yield(c.first()) {
					return
				}
			}
		}
	}
}

// formTable numbers distinct forms from 0. Its zero value is empty.
type formTable struct {
	forms   []form
	numbers map[uint64]int32
}

func (t *formTable) number(f form) (number int32, isNew bool) {
	const goldenRatio = 0x9e3779b97f4a7c15
	var hash uint64
	for _, c := range f {
		hash = bits.RotateLeft64((hash^c.bits)*goldenRatio, 32)
		hash = (hash + uint64(c.index)) * goldenRatio
	}
	if t.numbers == nil {
		t.numbers = map[uint64]int32{}
	}
	for ; ; hash++ {
		number, taken := t.numbers[hash]
		if !taken {
			number = int32(len(t.forms))
			t.numbers[hash] = number
			t.forms = append(t.forms, f)
			return number, true
		}
		if slices.Equal(t.forms[number], f) {
			return number, false
		}
	}
}
