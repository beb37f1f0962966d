package smt

import (
	"fmt"
	"strconv"
	"strings"

	"masklint/engine/logic"
)

// script asks for an assignment under which goal holds. Each gate is bound by a let of its own.
func script(g *logic.Graph, goal logic.Lit, variables int) string {
	var text, names strings.Builder
	text.WriteString("(set-option :produce-models true)\n(set-logic QF_BV)\n")
	for number := range variables + 1 { // a spare one, so that get-value never has an empty list
		fmt.Fprintf(&text, "(declare-const v%d Bool)\n", number)
		fmt.Fprintf(&names, " v%d", number)
	}
	text.WriteString("(assert\n")
	unclosed := 1
	for i, n := range g.Nodes {
		if n.IsGate() {
			fmt.Fprintf(&text, "(let ((n%d (%s %s %s)))\n", i, operator(n), term(g, n.A), term(g, n.B))
			unclosed++
		}
	}
	fmt.Fprintf(&text, "%s%s\n", term(g, goal), strings.Repeat(")", unclosed))
	fmt.Fprintf(&text, "(check-sat)\n(get-value (%s))\n", names.String())
	return text.String()
}

func operator(gate logic.Node) string {
	if gate.Kind == logic.Xor {
		return "xor"
	}
	return "and"
}

func term(g *logic.Graph, l logic.Lit) string {
	var name string
	switch n := g.Nodes[l.Node()]; n.Kind {
	case logic.Const:
		name = "false"
	case logic.Var:
		name = "v" + strconv.Itoa(n.Variable())
	default:
		name = "n" + strconv.Itoa(l.Node())
	}
	if l.Negated() {
		return "(not " + name + ")"
	}
	return name
}
