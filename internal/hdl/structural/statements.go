package structural

import (
	"strings"

	"masklint/internal/hdl/svscan"
)

// statement is an item of a module's body, or a part of one that is not structural.
type statement struct {
	first, last int32
	kind        statementKind
}

// statementKind follows from a statement's first word, until reading it has failed.
type statementKind uint8

const (
	other statementKind = iota
	declaration
	instantiation
	assignment
	empty
)

// splitBody cuts the body at each semicolon outside brackets and blocks. Whatever governs a structural statement, such
// as the condition of a generate, is in the same piece, and starts it with a keyword. It reports whether the body can
// be divided: its blocks are known, and no statement can change what another means without naming it.
func (m *module) splitBody() (divisible bool) {
	end := m.Unit.Last
	closed := m.Outline.Text(end) == "endmodule"
	if closed {
		end--
	}
	divisible = true
	m.statements = make([]statement, 0, 1+strings.Count(m.Span(m.Unit.First, m.Unit.Last).Text(), ";"))
	first := m.Unit.HeaderEnd + 1
	depth := 0
	for i := first; i <= end; i++ {
		word := m.Outline.Text(i)
		step, closesBlock := nesting(word)
		depth += step
		divisible = divisible && depth >= 0 && !m.reachesAllOver(i, word)
		m.hasProcesses = m.hasProcesses || startsProcess(word)
		if depth == 0 && (word == ";" || closesBlock) {
			m.statements = append(m.statements, statement{first: int32(first), last: int32(i), kind: m.kindAt(first)})
			first = i + 1
		}
	}
	// The last statement shows Yosys where a module is cut off.
	if last := len(m.statements) - 1; !closed && last >= 0 {
		m.statements[last].kind = other
	}
	if first <= end || !closed {
		m.statements = append(m.statements, statement{first: int32(first), last: int32(end), kind: other})
	}
	return divisible
}

// nesting is 1 for what opens a bracket or a block, and -1 for what closes one.
func nesting(word string) (step int, closesBlock bool) {
	switch word {
	case "begin", "fork", "case", "casex", "casez", "generate", "function", "task", "specify":
		return 1, false
	case "end", "join", "endcase", "endgenerate", "endfunction", "endtask", "endspecify":
		return -1, true
	}
	return svscan.Nesting(word), false
}

// reachesAllOver reports whether a token makes Yosys need the whole module. A parameter has it copy the module,
// .* connects nets that nothing names, and the other words end blocks whose starts are not counted.
func (m *module) reachesAllOver(token int, word string) bool {
	switch word {
	case "parameter", "module", "endchecker", "endclass", "endclocking", "endgroup", "endinterface", "endprogram",
		"endproperty", "endsequence":
		return true
	case "*":
		return m.Outline.Text(token-1) == "."
	}
	return false
}

func startsProcess(word string) bool {
	return word == "initial" || strings.HasPrefix(word, "always") && svscan.IsKeyword(word)
}

func (m *module) kindAt(first int) statementKind {
	for m.isAttribute(first) {
		first = m.Closing(first) + 1
	}
	switch word := m.Outline.Text(first); {
	case isDirection(word) || isNetType(word):
		return declaration
	case word == ";":
		return empty
	case word == "assign":
		return assignment
	case svscan.IsKeyword(word):
		return other
	}
	return instantiation
}
