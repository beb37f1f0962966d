package lower

import (
	"slices"

	"masklint/engine/netlist"
)

func (b *builder) fullAdder(x, y, carry Bit) (sum, carryOut Bit) {
	half := b.xor(x, y)
	return b.xor(half, carry), b.or(b.and(x, y), b.and(half, carry))
}

// ripple adds two words of one width. carries[i] enters bit i, and the last one leaves the word.
func (b *builder) ripple(x, y []Bit, carry Bit) (sum, carries []Bit) {
	sum, carries = make([]Bit, len(x)), make([]Bit, len(x)+1)
	carries[0] = carry
	for i := range x {
		sum[i], carries[i+1] = b.fullAdder(x[i], y[i], carries[i])
	}
	return sum, carries
}

// addOrSubtract is x - y if subtract is one, else x + y.
func (b *builder) addOrSubtract(x, y []Bit, subtract Bit) []Bit {
	sum, _ := b.ripple(x, b.each(netlist.Xor, y, subtract), subtract)
	return sum
}

func (b *builder) negateIf(x []Bit, negate Bit) []Bit {
	return b.addOrSubtract(make([]Bit, len(x)), x, negate)
}

// exceeds is x > y, or x >= y if orEqual is one.
func (b *builder) exceeds(x, y []Bit, signed bool, orEqual Bit) Bit {
	if top := len(x) - 1; signed && top >= 0 {
		x, y = append(x[:top:top], y[top]), append(y[:top:top], x[top])
	}
	_, carries := b.ripple(x, b.each(netlist.Xor, y, one), orEqual)
	return carries[len(x)]
}

func (b *builder) multiply(x, y []Bit) []Bit {
	product := make([]Bit, len(x))
	for i, bit := range y {
		if bit != zero {
			copy(product[i:], b.addOrSubtract(product[i:], b.each(netlist.And, x[:len(x)-i], bit), zero))
		}
	}
	return product
}

// divide is restoring division of unsigned words.
func (b *builder) divide(x, y []Bit) (quotient, remainder []Bit) {
	width := len(x)
	quotient, remainder = make([]Bit, width), make([]Bit, width)
	inverse := append(b.each(netlist.Xor, y, one), one)
	for i, bit := range slices.Backward(x) {
		shifted := append([]Bit{bit}, remainder...)
		difference, carries := b.ripple(shifted, inverse, one)
		quotient[i] = carries[width+1]
		remainder = b.choose(shifted[:width], difference, quotient[i])
	}
	return quotient, remainder
}

// division lowers the four cells that divide. They round toward zero, or with floor downward.
func (b *builder) division(floor bool) (quotient, remainder []Bit) {
	x, y := b.operands(max(b.width("A"), b.width("B"), b.width("Y")))
	xNegative, yNegative := sign(x, b.signed()), sign(y, b.signed())
	negative := b.xor(xNegative, yNegative)
	quotient, remainder = b.divide(b.negateIf(x, xNegative), b.negateIf(y, yNegative))
	quotient, remainder = b.negateIf(quotient, negative), b.negateIf(remainder, xNegative)
	if floor {
		adjust := b.and(negative, b.nonzero(remainder))
		quotient = b.addOrSubtract(quotient, extend([]Bit{adjust}, len(x), true), zero)
		remainder = b.addOrSubtract(remainder, b.each(netlist.And, y, adjust), zero)
	}
	return quotient, remainder
}

func (b *builder) power() []Bit {
	width, signed := b.width("Y"), b.flag("A_SIGNED")
	base, exponent := b.port("A"), b.port("B")
	result, square := extend([]Bit{one}, width, false), extend(base, width, signed)
	for _, bit := range exponent {
		result = b.choose(result, b.multiply(result, square), bit)
		square = b.multiply(square, square)
	}
	// A negative power is zero, except of 1 and -1, where only the exponent's parity matters.
	unit := b.or(b.equals(base, 1), b.and(constant(signed), b.reduce(netlist.And, base)))
	return b.each(netlist.AndNot, result, b.gate(netlist.AndNot, sign(exponent, b.flag("B_SIGNED")), unit))
}

func (b *builder) alu() {
	x, y := b.operands(b.width("Y"))
	y = b.each(netlist.Xor, y, b.pin("BI"))
	sum, carries := b.ripple(x, y, b.pin("CI"))
	b.output("X", b.bitwise(netlist.Xor, x, y)...)
	b.output("Y", sum...)
	b.output("CO", carries[1:]...)
}

func (b *builder) carryChain() {
	propagate, carry := b.port("P"), b.pin("CI")
	generate := b.sized("G", len(propagate))
	b.output("CO", word(len(propagate), func(i int) Bit {
		carry = b.or(generate[i], b.and(propagate[i], carry))
		return carry
	})...)
}

func (b *builder) fullAdders() {
	width := b.width("Y")
	x, y, z := b.sized("A", width), b.sized("B", width), b.sized("C", width)
	for i := range x {
		x[i], y[i] = b.fullAdder(x[i], y[i], z[i])
	}
	b.output("Y", x...)
	b.output("X", y...)
}

// sumOfProducts lowers $macc_v2, whose ports hold their terms side by side.
func (b *builder) sumOfProducts() []Bit {
	parameters, total := b.cell.Parameters, make([]Bit, b.width("Y"))
	rest := map[string][]Bit{"A": b.port("A"), "B": b.port("B"), "C": b.port("C")}
	next := func(port string, term int, signed Bit) []Bit {
		width := 0
		for i := range 16 {
			width |= int(b.digit(port+"_WIDTHS", 16*term+i)) << i
		}
		if width > len(rest[port]) || 16*term >= len(parameters[port+"_WIDTHS"]) {
			b.refuse("port %s of cell %s is too short for its terms", port, b.cell.Type)
		}
		bits := rest[port][:width]
		rest[port] = rest[port][width:]
		return extend(bits, len(total), signed == one)
	}
	for i := range parameters.Int("NPRODUCTS") {
		signed := b.digit("A_SIGNED", i) & b.digit("B_SIGNED", i)
		total = b.addOrSubtract(total, b.multiply(next("A", i, signed), next("B", i, signed)), b.digit("PRODUCT_NEGATED", i))
	}
	for i := range parameters.Int("NADDENDS") {
		total = b.addOrSubtract(total, next("C", i, b.digit("C_SIGNED", i)), b.digit("ADDEND_NEGATED", i))
	}
	return total
}
