package summary

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/zeebo/xxh3"
)

// maxCountedVariables bounds a block. An S-box of four bits in five shares has that many.
const maxCountedVariables = 20

// entriesPerWork is how many entries of a truth table take the time of copying an atom.
const entriesPerWork = 4

// blockFunction is some polynomials over masks and parameters, whatever those stand for.
type blockFunction struct {
	masks, parameters, outputs int
	// coefficients has, for each set of variables, the outputs that have their product as a term. The
	// masks are the low bits of a set.
	coefficients map[uint32]uint32
}

func (k *cut) tabulate(outputs []form, masks, parameters []atomID) *blockFunction {
	f := &blockFunction{
		masks:        len(masks),
		parameters:   len(parameters),
		outputs:      len(outputs),
		coefficients: map[uint32]uint32{},
	}
	variables := slices.Concat(masks, parameters)
	for i, output := range outputs {
		for term := range output.all() {
			f.coefficients[k.setOf(term, variables)] |= 1 << i
		}
	}
	return f
}

func (f *blockFunction) hash() xxh3.Uint128 {
	data := []byte{byte(f.masks), byte(f.parameters), byte(f.outputs)}
	for _, set := range slices.Sorted(maps.Keys(f.coefficients)) {
		data = binary.LittleEndian.AppendUint32(data, set)
		data = binary.LittleEndian.AppendUint32(data, f.coefficients[set])
	}
	return xxh3.Hash128(data)
}

// values is the truth table: the value at a point is the sum of the coefficients of its subsets.
func (f *blockFunction) values() []uint32 {
	table := make([]uint32, 1<<(f.masks+f.parameters))
	for set, outputs := range f.coefficients {
		table[set] = outputs
	}
	sumEntries(table)
	return table
}

// isUniform reports whether, for each value of the parameters, all outputs are equally likely.
func (f *blockFunction) isUniform() bool {
	counts := make([]int32, 1<<f.outputs)
	expected := int32(1) << (f.masks - f.outputs)
	for values := range slices.Chunk(f.values(), 1<<f.masks) {
		clear(counts)
		for _, value := range values {
			counts[value]++
			if counts[value] > expected {
				return false
			}
		}
	}
	return true
}

// maxRememberedBlocks bounds a blockMemo.
const maxRememberedBlocks = 1 << 14

// blockMemo counts equal blocks once. Its zero value is empty.
type blockMemo struct{ uniform map[xxh3.Uint128]bool }

func (m *blockMemo) isUniform(f *blockFunction, b *budget) bool {
	key := f.hash()
	uniform, known := m.uniform[key]
	if known {
		return uniform
	}
	if m.uniform == nil || len(m.uniform) == maxRememberedBlocks {
		m.uniform = map[xxh3.Uint128]bool{}
	}
	b.spend(1 << (f.masks + f.parameters) / entriesPerWork)
	m.uniform[key] = f.isUniform()
	return m.uniform[key]
}
