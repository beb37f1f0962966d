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
		status, _, _ := strings.Cut(strings.TrimSpace(output), "\n")
		switch strings.TrimSpace(status) {
		case "unsat":
			return nil, true, nil
		case "unknown":
			return nil, false, nil
		case "sat":
			if model := parseModel(output, variables); holds(g, goal, model) {
				return model[:variables], true, nil
			}
		}
		if strings.Contains(output, "resource limit") || strings.Contains(output, "canceled") {
			return nil, false, nil
		}
		return nil, false, fmt.Errorf("unexpected answer from the solver: %.200s", output)
	}
}

// parseModel reads the answer to get-value. The last entry is the script's spare variable, which also
// takes any number that is out of range.
func parseModel(output string, variables int) []bool {
	model := make([]bool, variables+1)
	for _, match := range trueVariable.FindAllStringSubmatch(output, -1) {
		number, _ := strconv.Atoi(match[1])
		model[min(number, variables)] = true
	}
	return model
}

func holds(g *logic.Graph, goal logic.Lit, model []bool) bool {
	values := g.Eval(nil, func(number int) uint64 { return uint64(logic.Constant(model[number])) })
	return values.Of(goal)&1 == 1
}
