package report

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"masklint/engine/netlist"
	"masklint/internal/finding"
	"masklint/internal/trace"
)

// Trace formats the ways of the shares to a signal, and the counterexample that lies on them.
func (x Text) Trace(t *finding.Target, name string, wires []netlist.ID, found *trace.Trace) string {
	var text strings.Builder
	path := func(title string, steps []trace.Step) {
		if len(steps) > 0 {
			fmt.Fprintf(&text, "\n%s:\n", printable(title))
		}
		for _, step := range steps {
			fmt.Fprintf(&text, "  %s: %s\n", x.place(step.Span), printable(step.Name))
		}
	}
	fmt.Fprintf(&text, "%s in %s: %s\n", name, printable(t.Name), t.Describe(wires))
	for _, share := range found.Shares {
		path(fmt.Sprintf("share %d of %s", share.Index, t.Spec.Secrets[share.Secret].Name), share.Steps)
	}
	f := found.Finding
	if f != nil {
		text.WriteString("\n" + x.Remark(f.Span, f.Severity, f.Message+" ["+f.Rule+"]"))
	} else if t.Wires[found.Meeting].Flagged {
		text.WriteString("\n" + x.Remark(t.Map.Span(found.Meeting), finding.Note, "the shares meet here: "+t.Describe([]netlist.ID{found.Meeting})))
	}
	if path("from there", found.Onward); f != nil && f.Witness != nil {
		table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
		fmt.Fprint(table, "\nCounterexample\n  role\tsignal\tcycle\trun 1\trun 2\n")
		for _, row := range f.Witness.Rows {
			fmt.Fprintf(table, "  %s\t%s\t%s\t%s\t%s\n", row.Role, printable(row.Name), row.When(), row.Values[0], row.Values[1])
		}
		_ = table.Flush() // a Builder takes every write
	}
	return text.String()
}
