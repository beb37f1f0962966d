package lower

import (
	"strings"

	"masklint/engine/netlist"
	"masklint/engine/rtlil"
)

var bitwiseOps = map[string]netlist.Op{
	"$and": netlist.And, "$or": netlist.Or, "$xor": netlist.Xor, "$xnor": netlist.Xnor, "$bweqx": netlist.Xnor,
	"$_AND_": netlist.And, "$_OR_": netlist.Or, "$_XOR_": netlist.Xor, "$_XNOR_": netlist.Xnor,
	"$_NAND_": netlist.Nand, "$_NOR_": netlist.Nor, "$_ANDNOT_": netlist.AndNot, "$_ORNOT_": netlist.OrNot,
}

// lowerCell lowers the current cell, and reports whether it is a built-in one.
func (b *builder) lowerCell() bool {
	switch b.cell.Type {
	case "$scopeinfo", "$print", "$check", "$assert", "$assume", "$cover", "$live", "$fair",
		"$specify2", "$specify3", "$specrule", "$input_port":
		// These drive nothing.
	case "$tribuf", "$_TBUF_":
		b.refuse("tri-state logic is not supported")
	case "$alu":
		b.alu()
	case "$lcu":
		b.carryChain()
	case "$fa":
		b.fullAdders()
	case "$mem", "$mem_v2", "$memrd", "$memrd_v2", "$memwr", "$memwr_v2", "$meminit", "$meminit_v2":
		name := strings.TrimPrefix(b.cell.Parameters["MEMID"], `\`)
		b.memories[name] = append(b.memories[name], b.index)
	default:
		families := []func() []Bit{b.logicCell, b.arithmeticCell, b.comparisonCell, b.selectionCell, b.compoundGate}
		for _, family := range families {
			if y := family(); y != nil {
				b.output("Y", y...)
				return true
			}
		}
		return b.storageCell()
	}
	return true
}

func (b *builder) flag(name string) bool { return b.cell.Parameters.Bool(name) }

func (b *builder) digit(name string, i int) Bit {
	return constant(b.cell.Parameters.Bit(name, i) == rtlil.One)
}

func (b *builder) signed() bool { return b.flag("A_SIGNED") && b.flag("B_SIGNED") }

func (b *builder) operand(width int) []Bit { return extend(b.port("A"), width, b.flag("A_SIGNED")) }

func (b *builder) operands(width int) (x, y []Bit) {
	return extend(b.port("A"), width, b.signed()), extend(b.port("B"), width, b.signed())
}

// Each family of cells returns the value of port Y, or nil for a cell of another family.

func (b *builder) logicCell() []Bit {
	width := b.width("Y")
	if op, ok := bitwiseOps[b.cell.Type]; ok {
		x, y := b.operands(width)
		return b.bitwise(op, x, y)
	}
	switch b.cell.Type {
	case "$buf", "$pos", "$_BUF_", "$barrier":
		return b.operand(width)
	case "$not", "$_NOT_":
		return b.each(netlist.Not, b.operand(width), zero)
	case "$reduce_and":
		return []Bit{b.reduce(netlist.And, b.port("A"))}
	case "$reduce_or", "$reduce_bool":
		return []Bit{b.nonzero(b.port("A"))}
	case "$reduce_xor":
		return []Bit{b.reduce(netlist.Xor, b.port("A"))}
	case "$reduce_xnor":
		return []Bit{b.not(b.reduce(netlist.Xor, b.port("A")))}
	case "$logic_not":
		return []Bit{b.not(b.nonzero(b.port("A")))}
	case "$logic_and":
		return []Bit{b.and(b.nonzero(b.port("A")), b.nonzero(b.port("B")))}
	case "$logic_or":
		return []Bit{b.or(b.nonzero(b.port("A")), b.nonzero(b.port("B")))}
	case "$concat":
		return append(b.port("A"), b.port("B")...)
	case "$slice":
		return b.port("A")[min(max(b.cell.Parameters.Int("OFFSET"), 0), b.width("A")):]
	}
	return nil
}

func (b *builder) arithmeticCell() (y []Bit) {
	width := b.width("Y")
	switch kind := b.cell.Type; kind {
	case "$neg":
		return b.negateIf(b.operand(width), one)
	case "$add", "$sub":
		left, right := b.operands(width)
		return b.addOrSubtract(left, right, constant(kind == "$sub"))
	case "$mul":
		return b.multiply(b.operands(width))
	case "$div", "$divfloor":
		y, _ = b.division(kind == "$divfloor")
	case "$mod", "$modfloor":
		_, y = b.division(kind == "$modfloor")
	case "$pow":
		return b.power()
	case "$macc_v2":
		return b.sumOfProducts()
	case "$shl", "$sshl":
		return b.shift(b.operand(width), b.port("B"), -1, func() Bit { return zero })
	case "$shr", "$sshr":
		x := b.operand(max(width, b.width("A")))
		return b.shift(x, b.port("B"), 1, func() Bit { return sign(x, kind == "$sshr" && b.flag("A_SIGNED")) })
	case "$shift":
		return b.shiftEitherWay(b.operand(max(width, b.width("A"))), func() Bit { return zero })
	case "$shiftx":
		return b.shiftEitherWay(append(b.port("A"), b.undefinedWord(max(0, width-b.width("A")))...), b.undefined)
	}
	return y
}

// shiftEitherWay shifts down by port B, and up where that is negative.
func (b *builder) shiftEitherWay(x []Bit, fill func() Bit) []Bit {
	amount := b.port("B")
	down, negative := b.shift(x, amount, 1, fill), sign(amount, b.flag("B_SIGNED"))
	if negative == zero {
		return down
	}
	return b.choose(down, b.shift(x, b.negateIf(amount, one), -1, fill), negative)
}

func (b *builder) comparisonCell() []Bit {
	width := max(b.width("A"), b.width("B"))
	switch kind := b.cell.Type; kind {
	case "$eq", "$eqx":
		return []Bit{b.not(b.differ(b.operands(width)))}
	case "$ne", "$nex":
		return []Bit{b.differ(b.operands(width))}
	case "$gt", "$ge":
		x, y := b.operands(width)
		return []Bit{b.exceeds(x, y, b.signed(), constant(kind == "$ge"))}
	case "$lt", "$le":
		x, y := b.operands(width)
		return []Bit{b.exceeds(y, x, b.signed(), constant(kind == "$le"))}
	}
	return nil
}

func (b *builder) selectionCell() []Bit {
	width := b.width("Y")
	switch b.cell.Type {
	case "$mux", "$_MUX_":
		return b.choose(b.sized("A", width), b.sized("B", width), b.pin("S"))
	case "$bwmux":
		low, high, s := b.sized("A", width), b.sized("B", width), b.sized("S", width)
		return word(width, func(i int) Bit { return b.mux(low[i], high[i], s[i]) })
	case "$pmux":
		s := b.port("S")
		cases := b.sized("B", width*len(s))
		return b.choose(b.sized("A", width), word(width, func(i int) Bit {
			return b.nonzero(word(len(s), func(j int) Bit { return b.and(cases[j*width+i], s[j]) }))
		}), b.nonzero(s))
	case "$bmux":
		return b.pick(b.sized("A", width*b.combinations("S")), b.port("S"))
	case "$demux":
		y := b.port("A")
		b.sized("Y", len(y)*b.combinations("S"))
		for _, s := range b.port("S") {
			y = append(b.each(netlist.AndNot, y, s), b.each(netlist.And, y, s)...)
		}
		return y
	case "$lut":
		return b.pick(word(b.combinations("A"), func(i int) Bit { return b.digit("LUT", i) }), b.port("A"))
	case "$sop":
		return []Bit{b.cover()}
	}
	return nil
}

// combinations is the number of values that a selecting port can take.
func (b *builder) combinations(port string) int {
	const maxSelect = 24
	if b.width(port) > maxSelect {
		b.refuse("cell %s selects with more than %d bits", b.cell.Type, maxSelect)
	}
	return 1 << b.width(port)
}

// cover lowers $sop, whose table has two digits a literal: "must be 0" and "must be 1".
func (b *builder) cover() Bit {
	x, depth := b.port("A"), b.cell.Parameters.Int("DEPTH")
	if depth < 0 || depth > maxModuleGates {
		b.refuse("cell $sop has a depth of %d", depth)
	}
	return b.nonzero(word(depth, func(term int) Bit {
		return b.reduce(netlist.And, word(len(x), func(i int) Bit {
			at := 2 * (term*len(x) + i)
			return b.and(b.gate(netlist.Nand, x[i], b.digit("TABLE", at)), b.gate(netlist.OrNot, x[i], b.digit("TABLE", at+1)))
		}))
	}))
}

func (b *builder) compoundGate() []Bit {
	pins := func(names string) []Bit { return word(len(names), func(i int) Bit { return b.pin(names[i : i+1]) }) }
	switch b.cell.Type {
	case "$_NMUX_":
		return []Bit{b.not(b.mux(b.pin("A"), b.pin("B"), b.pin("S")))}
	case "$_AOI3_":
		return []Bit{b.gate(netlist.Nor, b.and(b.pin("A"), b.pin("B")), b.pin("C"))}
	case "$_OAI3_":
		return []Bit{b.gate(netlist.Nand, b.or(b.pin("A"), b.pin("B")), b.pin("C"))}
	case "$_AOI4_":
		return []Bit{b.gate(netlist.Nor, b.and(b.pin("A"), b.pin("B")), b.and(b.pin("C"), b.pin("D")))}
	case "$_OAI4_":
		return []Bit{b.gate(netlist.Nand, b.or(b.pin("A"), b.pin("B")), b.or(b.pin("C"), b.pin("D")))}
	case "$_MUX4_":
		return b.pick(pins("ABCD"), pins("ST"))
	case "$_MUX8_":
		return b.pick(pins("ABCDEFGH"), pins("STU"))
	case "$_MUX16_":
		return b.pick(pins("ABCDEFGHIJKLMNOP"), pins("STUV"))
	}
	return nil
}
