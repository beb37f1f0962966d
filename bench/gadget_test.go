package bench_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/smt"
	"masklint/engine/verdict"
	"masklint/internal/testing/testkit"
)

var silverOps = map[string]netlist.Op{
	"in":   netlist.Input,
	"ref":  netlist.Input,
	"reg":  netlist.Reg,
	"not":  netlist.Not,
	"and":  netlist.And,
	"nand": netlist.Nand,
	"or":   netlist.Or,
	"nor":  netlist.Nor,
	"xor":  netlist.Xor,
	"xnor": netlist.Xnor,
}

// gadget is one of SILVER's instruction lists, in which a line's number names its gate.
type gadget struct {
	netlist netlist.Netlist
	spec    masking.Spec
	// wires holds each line's gate.
	wires []netlist.ID
}

func readSILVER(t testing.TB, path string) *gadget {
	lines := strings.Split(strings.TrimSpace(testkit.Read(t, path)), "\n")
	g := &gadget{wires: make([]netlist.ID, len(lines))}
	g.netlist.Gates = []netlist.Gate{{Op: netlist.Const}, {Op: netlist.Const}}
	// A netlist has its inputs before all logic.
	for number, line := range lines {
		if words := strings.Fields(line); silverOps[words[0]] == netlist.Input {
			g.wires[number] = g.addInput(t, words)
		}
	}
	for number, line := range lines {
		if words := strings.Fields(line); silverOps[words[0]] != netlist.Input && words[0] != "out" {
			g.wires[number] = g.addGate(t, words)
		}
	}
	for _, line := range lines {
		g.noteOutput(line)
	}
	return g
}

func (g *gadget) addGate(t testing.TB, words []string) netlist.ID {
	gate := netlist.Gate{Op: silverOps[words[0]]}
	for i := range gate.Op.Arity() {
		operand, err := strconv.Atoi(words[i+1])
		testkit.Must(t, err)
		gate.In[i] = g.wires[operand]
	}
	g.netlist.Gates = append(g.netlist.Gates, gate)
	return netlist.ID(len(g.netlist.Gates) - 1)
}

// addInput takes "ref LINE", a random bit, or "in LINE SECRET_SHARE".
func (g *gadget) addInput(t testing.TB, words []string) netlist.ID {
	input := g.addGate(t, words)
	if words[0] == "ref" {
		g.spec.Randoms = append(g.spec.Randoms, masking.Random{Input: input, Held: true})
		return input
	}
	var secret int
	_, err := fmt.Sscanf(words[2], "%d_", &secret)
	testkit.Must(t, err)
	for len(g.spec.Secrets) <= secret {
		g.spec.Secrets = append(g.spec.Secrets, masking.Secret{})
	}
	g.spec.Secrets[secret].Shares = append(g.spec.Secrets[secret].Shares, []netlist.ID{input})
	return input
}

// noteOutput takes "out LINE OUTPUT_SHARE". A list with one output may leave out its number.
func (g *gadget) noteOutput(line string) {
	var operand, output int
	if read, _ := fmt.Sscanf(line, "out %d %d_", &operand, &output); read == 0 {
		return
	}
	for len(g.spec.Outputs) <= output {
		g.spec.Outputs = append(g.spec.Outputs, masking.Sharing{})
	}
	g.spec.Outputs[output].Shares = append(g.spec.Outputs[output].Shares, []netlist.ID{g.wires[operand]})
}

// analyze asks a fresh engine without solvers.
func (g *gadget) analyze(t testing.TB, question masking.Question) *verdict.Result {
	task := engine.Task{Netlist: &g.netlist, Spec: &g.spec, Question: question}
	result, err := engine.New(smt.Solvers{}).Analyze(t.Context(), task)
	testkit.Must(t, err)
	return result
}
