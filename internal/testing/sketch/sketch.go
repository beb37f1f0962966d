// Package sketch writes a small labelled netlist from a few lines, for tests of the engine that need no Yosys.
//
//	m = reg(a0 ^ r)
//	y = m ^ a1
//
// The operators are ^, &, | and !, and mux(select, ifZero, ifOne). reg(x) is a register, and reg0(x)
// and reg1(x) have an asynchronous reset to that value. A register's line may be read before it
// stands, which closes a loop. The last line is the output.
//
// Any other name is an input, and says its label. A letter from a to d with a digit is a share of that
// secret, r with or without a number is a fresh mask, rst is a synchronous reset, and the rest is public.
// Words have the bit after an underscore: u0_1 is bit 1 of share 0 of a secret from u to w, which is shared
// modulo a power of two, and r5_1 is bit 1 of a fresh word below 5. A sketch must name all bits of a word.
package sketch

import (
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"regexp"
	"slices"
	"testing"

	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// Circuit is a netlist with its labels.
type Circuit struct {
	Netlist *netlist.Netlist
	Spec    *masking.Spec
	// Wires gives each name its wire.
	Wires map[string]netlist.ID
	// Output is the wire of the last line.
	Output netlist.ID
}

type builder struct {
	Circuit
	t           testing.TB
	definitions map[string]ast.Expr
}

var (
	shareName  = regexp.MustCompile(`^[a-d]\d$`)
	wordName   = regexp.MustCompile(`^[ru-w]\d_\d$`)
	maskName   = regexp.MustCompile(`^r\d*$`)
	binaryOps  = map[token.Token]netlist.Op{token.XOR: netlist.Xor, token.AND: netlist.And, token.OR: netlist.Or}
	firstValue = map[string]netlist.Init{"reg": netlist.InitUnknown, "reg0": netlist.InitZero, "reg1": netlist.InitOne}
)

// New reads a sketch, whose lines end in a newline or a semicolon.
func New(t testing.TB, text string) *Circuit {
	t.Helper()
	parsed, err := parser.ParseExpr("func() {" + text + "}")
	if err != nil {
		t.Fatal(err)
	}
	b := &builder{t: t, definitions: map[string]ast.Expr{}}
	b.Netlist = &netlist.Netlist{Gates: []netlist.Gate{{Op: netlist.Const}, {Op: netlist.Const}}}
	b.Spec = &masking.Spec{}
	b.Wires = map[string]netlist.ID{}
	lines := parsed.(*ast.FuncLit).Body.List
	var last *ast.Ident
	for _, line := range lines {
		assignment := line.(*ast.AssignStmt)
		last = assignment.Lhs[0].(*ast.Ident)
		b.definitions[last.Name] = assignment.Rhs[0]
	}
	for _, name := range b.inputs(parsed) {
		b.addInput(name)
	}
	b.Output = b.wire(last)
	b.Netlist.Ports = append(b.Netlist.Ports, netlist.Port{Name: last.Name, Output: true, Bits: []netlist.ID{b.Output}})
	return &b.Circuit
}

func (b *builder) inputs(text ast.Node) []string {
	names := map[string]bool{}
	for node := range ast.Preorder(text) {
		if name, ok := node.(*ast.Ident); ok && b.definitions[name.Name] == nil && name.Name != "mux" {
			names[name.Name] = true
		}
	}
	for name := range firstValue {
		delete(names, name)
	}
	return slices.Sorted(maps.Keys(names))
}

// addInput is called in the order of the names, so the shares of a secret come together.
func (b *builder) addInput(name string) {
	id := b.add(netlist.Gate{Op: netlist.Input})
	b.Wires[name] = id
	bits := []netlist.ID{id}
	b.Netlist.Ports = append(b.Netlist.Ports, netlist.Port{Name: name, Bits: bits})
	switch spec := b.Spec; {
	case name == "rst":
		spec.Resets = []masking.Reset{{Input: id}}
		spec.ClockedReset = true
	case maskName.MatchString(name):
		spec.Randoms = append(spec.Randoms, masking.Random{Input: id})
	case wordName.MatchString(name):
		b.addWordBit(name, id)
	case shareName.MatchString(name):
		if len(spec.Secrets) == 0 || spec.Secrets[len(spec.Secrets)-1].Name != name[:1] {
			spec.Secrets = append(spec.Secrets, masking.Secret{Sharing: masking.Sharing{Name: name[:1]}})
		}
		secret := &spec.Secrets[len(spec.Secrets)-1]
		secret.Shares = append(secret.Shares, bits)
	}
}

func (b *builder) add(g netlist.Gate) netlist.ID {
	b.Netlist.Gates = append(b.Netlist.Gates, g)
	return netlist.ID(len(b.Netlist.Gates) - 1)
}

func (b *builder) wire(expression ast.Expr) netlist.ID {
	switch e := expression.(type) {
	case *ast.Ident:
		return b.named(e.Name)
	case *ast.BasicLit:
		return netlist.ID(e.Value[0] - '0')
	case *ast.ParenExpr:
		return b.wire(e.X)
	case *ast.UnaryExpr:
		return b.add(netlist.Gate{Op: netlist.Not, In: [3]netlist.ID{b.wire(e.X)}})
	case *ast.BinaryExpr:
		return b.add(netlist.Gate{Op: binaryOps[e.Op], In: [3]netlist.ID{b.wire(e.X), b.wire(e.Y)}})
	case *ast.CallExpr:
		if register, ok := registerOf(e); ok {
			register.In[0] = b.wire(e.Args[0])
			return b.add(register)
		}
		in := [3]netlist.ID{b.wire(e.Args[1]), b.wire(e.Args[2]), b.wire(e.Args[0])}
		return b.add(netlist.Gate{Op: netlist.Mux, In: in})
	}
	b.t.Fatalf("a sketch has no %T", expression)
	return netlist.Zero
}

func registerOf(call *ast.CallExpr) (netlist.Gate, bool) {
	init, ok := firstValue[call.Fun.(*ast.Ident).Name]
	return netlist.Gate{Op: netlist.Reg, Init: init, Async: init != netlist.InitUnknown}, ok
}

func (b *builder) named(name string) netlist.ID {
	if id, built := b.Wires[name]; built {
		return id
	}
	definition := b.definitions[name]
	call, isCall := definition.(*ast.CallExpr)
	if !isCall || !b.reads(definition, name, map[string]bool{}) {
		b.Wires[name] = b.wire(definition)
		return b.Wires[name]
	}
	register, ok := registerOf(call)
	if !ok {
		b.t.Fatalf("%s is in a loop, and must be read after its register", name)
	}
	// A register that closes a loop comes before its input.
	id := b.add(register)
	b.Wires[name] = id
	input := b.wire(call.Args[0])
	b.Netlist.Gates[id].In[0] = input
	return id
}

// reads reports whether an expression leads to a name through lines that are not built yet.
func (b *builder) reads(expression ast.Expr, name string, seen map[string]bool) bool {
	for node := range ast.Preorder(expression) {
		used, ok := node.(*ast.Ident)
		if !ok || seen[used.Name] || b.Wires[used.Name] != netlist.Zero || b.definitions[used.Name] == nil {
			continue
		}
		seen[used.Name] = true
		if used.Name == name || b.reads(b.definitions[used.Name], name, seen) {
			return true
		}
	}
	return false
}
