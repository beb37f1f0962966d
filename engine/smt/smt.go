// Package smt puts questions about logic graphs into SMT-LIB 2. No name from a design appears in them.
package smt

import (
	"context"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"masklint/engine/decide"
	"masklint/engine/logic"
)

// Solver runs a script from a clean state, under a limit of work, and returns its output.
type Solver interface {
	Run(ctx context.Context, script string) (string, error)
}

// Solvers are the solvers at hand.
type Solvers struct{ Z3, CVC5 Solver }

var trueVariable = regexp.MustCompile(`\(v(\d+) true\)`)

// Satisfier asks a solver for assignments. A model is checked before it is believed.
func Satisfier(solver Solver) decide.Satisfier {
	return func(ctx context.Context, g *logic.Graph, goal logic.Lit, variables int) ([]bool, bool, error) {
		output, err := solver.Run(ctx, script(g, goal, variables))
		if err != nil {
			return nil, false, err
		}
		switch status, _, _ := strings.Cut(strings.TrimSpace(output), "\n"); strings.TrimSpace(status) {
		case "unsat":
			return nil, true, nil
		case "unknown":
			return nil, false, nil
		case "sat":
			model := make([]bool, variables+1)
			for _, match := range trueVariable.FindAllStringSubmatch(output, -1) {
				number, _ := strconv.Atoi(match[1])
				model[min(number, variables)] = true
			}
			if g.Eval(nil, func(number int) uint64 { return uint64(logic.Constant(model[number])) }).Of(goal)&1 == 1 {
				return model[:variables], true, nil
			}
		}
		if strings.Contains(output, "resource limit") || strings.Contains(output, "canceled") {
			return nil, false, nil
		}
		return nil, false, fmt.Errorf("unexpected answer from the solver: %.200s", output)
	}
}

func script(g *logic.Graph, goal logic.Lit, variables int) string {
	term := func(l logic.Lit) string {
		name := "n" + strconv.Itoa(l.Node())
		if n := g.Nodes[l.Node()]; n.Kind == logic.Var {
			name = "v" + strconv.Itoa(n.Variable())
		} else if n.Kind == logic.Const {
			name = "false"
		}
		if l.Negated() {
			return "(not " + name + ")"
		}
		return name
	}
	var text, names strings.Builder
	text.WriteString("(set-option :produce-models true)\n(set-logic QF_BV)\n")
	for number := range variables + 1 { // one more, so that get-value never has an empty list
		fmt.Fprintf(&text, "(declare-const v%d Bool)\n", number)
		fmt.Fprintf(&names, " v%d", number)
	}
	text.WriteString("(assert\n")
	depth := 1
	for i, n := range g.Nodes {
		if n.IsGate() {
			fmt.Fprintf(&text, "(let ((n%d (%s %s %s)))\n", i, map[logic.Kind]string{logic.Xor: "xor", logic.And: "and"}[n.Kind], term(n.A), term(n.B))
			depth++
		}
	}
	fmt.Fprintf(&text, "%s%s\n(check-sat)\n(get-value (%s))\n", term(goal), strings.Repeat(")", depth), names.String())
	return text.String()
}
