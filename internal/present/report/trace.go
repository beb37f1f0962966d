package report

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"masklint/engine/netlist"
	"masklint/internal/present/finding"
	"masklint/internal/present/terminal"
	"masklint/internal/present/trace"
)

// Trace formats the ways of the shares to a signal, and the counterexample that lies on them.
func (x Text) Trace(t *finding.Target, name string, wires []netlist.ID, found *trace.Trace) string {
	var text strings.Builder
	text.WriteString(terminal.Line(fmt.Sprintf("%s in %s: %s", name, t.Name, t.Describe(wires))) + "\n")
	for _, share := range found.Shares {
		title := fmt.Sprintf("share %d of %s", share.Index, t.Spec.Secrets[share.Secret].Name)
		text.WriteString(x.steps(title, share.Steps))
	}
	f := found.Finding
	if f != nil {
		text.WriteString("\n" + x.finding(f))
	} else if t.Wires[found.Meeting].Flagged {
		message := "the shares meet here: " + t.Describe([]netlist.ID{found.Meeting})
		text.WriteString("\n" + x.Remark(t.Map.Span(found.Meeting), finding.Note, message))
	}
	text.WriteString(x.steps("from there", found.Onward))
	if f != nil && f.Witness != nil {
		text.WriteString(counterexampleTable(f.Witness))
	}
	return text.String()
}

func (x Text) steps(title string, steps []trace.Step) string {
	if len(steps) == 0 {
		return ""
	}
	var text strings.Builder
	fmt.Fprintf(&text, "\n%s:\n", terminal.Line(title))
	for _, step := range steps {
		fmt.Fprintf(&text, "  %s: %s\n", x.place(step.Span), terminal.Line(step.Name))
	}
	return text.String()
}

func counterexampleTable(witness *finding.Witness) string {
	const gap = 2
	var text strings.Builder
	text.WriteString("\nCounterexample\n")
	if witness.Control != nil {
		text.WriteString("  " + terminal.Line(witness.Control.Sentence()) + "\n")
	}
	table := tabwriter.NewWriter(&text, 0, 0, gap, ' ', 0)
	fmt.Fprint(table, "  role\tsignal\tcycle\trun 1\trun 2\n")
	for _, row := range witness.Chosen() {
		role, name := terminal.Line(row.Role), terminal.Line(row.Name)
		fmt.Fprintf(table, "  %s\t%s\t%s\t%s\t%s\n", role, name, row.When(), row.Values[0], row.Values[1])
	}
	_ = table.Flush() // a Builder takes every write
	return text.String()
}
