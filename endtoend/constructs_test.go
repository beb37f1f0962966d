package endtoend

import (
	"fmt"
	"regexp"
)

// constructRarity lets most projects do without, as one that is refused tests nothing else.
const constructRarity = 4

// A construct is a part of the language that masklint may refuse, but must not misread.
type construct struct {
	feature string
	// mention matches a message about it.
	mention *regexp.Regexp
}

var (
	references = &construct{feature: referencesFeature, mention: regexp.MustCompile(`\bref\b`)}
	statics    = &construct{feature: staticsFeature, mention: regexp.MustCompile(`\b(static|earlier call)\b`)}
	qualifiers = &construct{feature: qualifiersFeature, mention: regexp.MustCompile(`\b(unique|priority|full_case)\b`)}
)

func (g *generator) chooseConstruct() {
	chosen := pick(g, references, statics, qualifiers)
	if g.oneIn(constructRarity) && !g.without[chosen.feature] {
		g.construct = chosen
	}
}

// join is the XOR at which a circuit's shares meet. A construct stands here, where misreading it changes the verdict.
func (g *generator) join(a, b *signal) *signal {
	switch g.construct {
	case references:
		return g.xorByReference(a, b)
	case statics:
		return g.xor(a, pick(g, g.keptByFunction, g.passedInTurns)(b))
	case qualifiers:
		return g.xor(a, g.defaultOfCase(b))
	}
	return g.xor(a, b)
}

// xorByReference has a subroutine add b to a variable that holds a. Icarus knows no ref, and reads an inout of a task
// in its place. That is the same wherever the subroutine takes no time, and has no other way to the variable.
func (g *generator) xorByReference(a, b *signal) *signal {
	out := g.addGateSignal(a, b)
	out.leastGlitch = a.leastGlitch | b.leastGlitch
	name := out.name + "_add"
	body := pick(g, "sum = sum ^ term;", "sum ^= term;", "if (term) sum = ~sum;")
	term := pick(g, "input", "input", "const ref")
	subroutine := pick(g,
		"function automatic void %s(ref logic sum, %s logic term); %s endfunction",
		"task automatic %s(ref logic sum, %s logic term); %s endtask")
	g.declare(fmt.Sprintf("`ifdef __ICARUS__\ntask automatic %s(inout logic sum, input logic term); %s endtask\n"+
		"`else\n%s\n`endif", name, body, fmt.Sprintf(subroutine, name, term, body)))
	g.declare(fmt.Sprintf("logic %[1]s, %[1]s_term;", out.name))
	g.addStatement(fmt.Sprintf("always_comb begin %[1]s = %[2]s; %[1]s_term = %[3]s; %[4]s(%[1]s, %[1]s_term); end",
		out.name, a.name, b.name, name))
	return out
}

// keptByFunction is a register with an enable, whose memory is a function's variable.
func (g *generator) keptByFunction(data *signal) *signal {
	load := pick(g, g.startingFlag, g.startingFlag, g.someControl)()
	out := g.addStaticFunction("if (load) kept = data;", load.name, data.name, false)
	for _, s := range []*signal{out, g.named(keptBy(out))} {
		s.loads = data
	}
	return out
}

// passedInTurns passes the data in every second cycle, by calls whose arguments are constant.
// If each call started afresh, it would never pass.
func (g *generator) passedInTurns(data *signal) *signal {
	turn := g.addStaticFunction("if (load) kept = kept ^ data;", "1'b1", "1'b1", true)
	return g.and(g.not(turn), data)
}

// addStaticFunction returns a register that takes the result of one call in each cycle. The statement may set the
// variable "kept" from the arguments "load" and "data", and the function returns that variable.
func (g *generator) addStaticFunction(statement, load, data string, control bool) *signal {
	g.outlasted = true
	out := g.addRegister(control)
	out.variable = out.name
	kept := g.addSignal(keptBy(out), register)
	kept.variable = kept.name
	kept.control = control
	kept.local = true
	g.declare(fmt.Sprintf("function %s%s %s(input load, data);\n  bit kept;\n  %s\n  return kept;\nendfunction",
		pick(g, "", "static "), pick(g, "bit", "logic"), functionOf(out), statement))
	g.declare("logic " + out.name + ";")
	g.addStatement(fmt.Sprintf("always @(posedge clk) %s <= %s(%s, %s);", out.name, functionOf(out), load, data))
	return out
}

func functionOf(result *signal) string { return result.name + "_next" }

func keptBy(result *signal) string { return functionOf(result) + ".kept" }

// defaultOfCase passes the data where no item of a case statement matches, though its qualifier says that one does.
func (g *generator) defaultOfCase(data *signal) *signal {
	selector := g.someControl()
	out := g.addGateSignal(selector, data)
	qualifier := pick(g, "unique", "unique", "priority", "priority", "unique0", "(* full_case *)")
	items := pick(g, "case (%[1]s) 1'b0: %[2]s = 1'b0;", "case (1'b1) %[1]s: %[2]s = 1'b1;",
		"casez ({%[1]s, %[1]s}) 2'b1?: %[2]s = 1'b0; 2'b01: %[2]s = 1'b1;")
	g.declare("logic " + out.name + ";")
	g.addStatement(fmt.Sprintf("always_comb begin %s = %s; %s %s endcase end",
		out.name, data.name, qualifier, fmt.Sprintf(items, selector.name, out.name)))
	return out
}
