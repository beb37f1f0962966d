package lower

import (
	"slices"

	"masklint/engine/netlist"
)

func constant(value bool) Bit {
	if value {
		return one
	}
	return zero
}

func word(width int, bit func(i int) Bit) []Bit {
	bits := make([]Bit, width)
	for i := range bits {
		bits[i] = bit(i)
	}
	return bits
}

func sign(x []Bit, signed bool) Bit {
	if signed && len(x) > 0 {
		return x[len(x)-1]
	}
	return zero
}

// extend cuts or widens a word.
func extend(x []Bit, width int, signed bool) []Bit {
	return word(width, func(i int) Bit {
		if i < len(x) {
			return x[i]
		}
		return sign(x, signed)
	})
}

// add appends a gate as it is.
func (b *builder) add(op netlist.Op, in [3]Bit) Bit {
	if len(b.Gates) >= maxModuleGates {
		b.refuse("the module needs more than %d gates", maxModuleGates)
	}
	b.Gates = append(b.Gates, Gate{op, in, int32(b.index)})
	return Bit(len(b.Gates) - 1)
}

func (b *builder) folded(op netlist.Op, in [3]Bit) Bit {
	op, in = fold(op, in)
	if op == opBuffer {
		return in[0]
	}
	return b.add(op, in)
}

func (b *builder) undefined() Bit                   { return b.add(netlist.Input, [3]Bit{}) }
func (b *builder) gate(op netlist.Op, x, y Bit) Bit { return b.folded(op, [3]Bit{x, y}) }
func (b *builder) not(x Bit) Bit                    { return b.gate(netlist.Not, x, zero) }
func (b *builder) and(x, y Bit) Bit                 { return b.gate(netlist.And, x, y) }
func (b *builder) or(x, y Bit) Bit                  { return b.gate(netlist.Or, x, y) }
func (b *builder) xor(x, y Bit) Bit                 { return b.gate(netlist.Xor, x, y) }
func (b *builder) mux(low, high, s Bit) Bit         { return b.folded(netlist.Mux, [3]Bit{low, high, s}) }

func (b *builder) undefinedWord(width int) []Bit {
	return word(width, func(int) Bit { return b.undefined() })
}

func (b *builder) bitwise(op netlist.Op, x, y []Bit) []Bit {
	return word(len(x), func(i int) Bit { return b.gate(op, x[i], y[i]) })
}

// each combines every bit of a word with one bit.
func (b *builder) each(op netlist.Op, x []Bit, y Bit) []Bit {
	return word(len(x), func(i int) Bit { return b.gate(op, x[i], y) })
}

func (b *builder) choose(low, high []Bit, s Bit) []Bit {
	return word(len(low), func(i int) Bit { return b.mux(low[i], high[i], s) })
}

// reduce combines neighbours, level by level, as Yosys does.
func (b *builder) reduce(op netlist.Op, x []Bit) Bit {
	if len(x) == 0 {
		return constant(op == netlist.And)
	}
	for len(x) > 1 {
		level := x
		x = word((len(level)+1)/2, func(i int) Bit {
			if 2*i+1 == len(level) {
				return level[2*i]
			}
			return b.gate(op, level[2*i], level[2*i+1])
		})
	}
	return x[0]
}

func (b *builder) nonzero(x []Bit) Bit { return b.reduce(netlist.Or, x) }

func (b *builder) differ(x, y []Bit) Bit { return b.nonzero(b.bitwise(netlist.Xor, x, y)) }

func (b *builder) equals(x []Bit, value int) Bit {
	if value>>len(x) != 0 {
		return zero
	}
	return b.reduce(netlist.And, word(len(x), func(i int) Bit { return b.gate(netlist.Xnor, x[i], Bit(value>>i&1)) }))
}

// pick selects one of 2^len(index) words, which stand side by side in table.
func (b *builder) pick(table, index []Bit) []Bit {
	for _, s := range slices.Backward(index) {
		table = b.choose(table[:len(table)/2], table[len(table)/2:], s)
	}
	return table
}

// shift is a barrel shifter. direction is 1 to move bits down and -1 to move them up.
func (b *builder) shift(x, amount []Bit, direction int, fill func() Bit) []Bit {
	for stage, s := range amount {
		if s == zero {
			continue
		}
		from, distance := x, direction<<min(stage, 30)
		x = word(len(from), func(i int) Bit {
			if j := i + distance; j >= 0 && j < len(from) {
				return b.mux(from[i], from[j], s)
			}
			return b.mux(from[i], fill(), s)
		})
	}
	return x
}
