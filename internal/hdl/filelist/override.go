package filelist

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"
)

// Override is an option that sets a parameter.
type Override struct {
	// Scope is the path of the instance, from a top module. It is empty if the option names none.
	Scope []string
	Name  string
	Value
}

// assignment matches W=4, tb.dut.W=4, Questa's /tb/dut/W=4 and Xcelium's W => 4.
var assignment = regexp.MustCompile(`^\s*[/:]?((?:[^=\s./:]+[./:])*)([A-Za-z_][\w$]*)\s*=>?\s*(\S.*?)\s*$`)

// The groups of assignment.
const (
	assignedScope = iota + 1
	assignedName
	assignedValue
)

func (l *lister) addOverride(w word) {
	match := assignment.FindStringSubmatch(w.Text)
	if match == nil {
		l.fail(w.At, "a parameter is set as NAME=VALUE, not as %s", w.Text)
		return
	}
	l.Overrides = append(l.Overrides, Override{
		Scope: splitAt(match[assignedScope], "./:"),
		Name:  match[assignedName],
		Value: Value{Text: l.literal(w.with(match[assignedValue])), At: w.At},
	})
}

var (
	// oddString has a character, such as a blank, that cannot stand in a script of Yosys.
	oddString    = regexp.MustCompile(`^"([^"\\]*[^"\\\w./:+-][^"\\]*)"$`)
	integerValue = regexp.MustCompile(`^[-+]?(?:0[xX][0-9a-fA-F]+|\d[\d_]*)$`)
	octalValue   = regexp.MustCompile(`^[-+]?0[0-7]+$`)
)

// literal writes an odd string, or an integer of C, as a number of SystemVerilog. Any other value stays as it is.
func (l *lister) literal(value word) string {
	const bitsPerByte = 8
	if match := oddString.FindStringSubmatch(value.Text); match != nil {
		return fmt.Sprintf("%d'h%x", bitsPerByte*len(match[1]), match[1])
	}
	if integerValue.MatchString(value.Text) {
		return l.integer(value)
	}
	return value.Text
}

// integer writes a number as SystemVerilog does, and warns if it means another in some tool.
func (l *lister) integer(value word) string {
	const integerBits = 32
	const decimal, byPrefix = 10, 0
	digits := strings.ReplaceAll(value.Text, "_", "")
	number, isDecimal := new(big.Int).SetString(digits, decimal)
	asInC, _ := new(big.Int).SetString(digits, byPrefix)
	if !isDecimal {
		number = asInC
	}
	switch {
	case octalValue.MatchString(value.Text) && number.Cmp(asInC) != 0:
		l.warn(value.At, "tools differ on %s: it is %v here, but Verilator reads it as octal, %v", value.Text, number, asInC)
	case number.BitLen() > integerBits:
		l.warn(value.At, "tools differ on %s, of which Verilator keeps only 32 bits; give it a width, as in %d'h%x",
			value.Text, number.BitLen(), number)
	}
	if number.Sign() > 0 && number.BitLen() >= integerBits {
		// Without a width it would be a signed integer, which it does not fit.
		return fmt.Sprintf("%d'h%x", number.BitLen(), number)
	}
	return number.String()
}

// addTop takes a module's name, or Xcelium's library.module:view.
func (l *lister) addTop(w word) {
	name, view, _ := strings.Cut(w.Text, ":")
	if view == "config" {
		l.refuse(w, otherBinding)
		return
	}
	l.Tops = append(l.Tops, Value{Text: name[strings.LastIndex(name, ".")+1:], At: w.At})
}

// HasTop reports whether a filelist names a module as a top one.
func (l *Listing) HasTop(module string) bool {
	return slices.ContainsFunc(l.Tops, func(top Value) bool { return top.Text == module })
}
