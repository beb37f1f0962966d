package lsp

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.lsp.dev/protocol"

	"masklint/internal/present/finding"
)

// hover answers from the latest state, and so never waits for analysis.
func (s *server) hover(params *protocol.HoverParams) any {
	state, path := s.session.State(), pathOf(params.TextDocument.URI)
	buffer := state.Buffers[path]
	if buffer == nil {
		return nil
	}
	offset := s.offset(buffer, params.Position)
	var findings, signals []string
	for _, target := range targetsInOrder(state) {
		for _, f := range reported(target) {
			if f.Origin != nil && f.Span.File.Path == path && current(state, f.Span).Contains(offset) {
				findings = append(findings, describe(f))
			}
		}
		if target.Result == nil {
			continue
		}
		if name, wires := target.Result.Map.SignalAt(buffer, offset); name.Known() {
			text := fmt.Sprintf("%s in %s: %s", name.Text(), target.Result.Name, target.Result.Describe(wires))
			if state.Busy {
				text += " (still checking)"
			}
			signals = append(signals, plain(text))
		}
	}
	if findings == nil && signals == nil {
		return nil
	}
	kind := protocol.MarkupKindMarkdown
	if formats := s.client.Capabilities.TextDocument.Hover.ContentFormat; formats != nil && !slices.Contains(formats, "markdown") {
		kind = protocol.MarkupKindPlainText // this Markdown reads well enough as it is
	}
	return &protocol.Hover{Contents: &protocol.MarkupContent{Kind: kind, Value: strings.Join(append(findings, signals...), "\n\n")}}
}

// Underscores inside a word, and brackets that no address follows, are plain text already.
var markup = regexp.MustCompile("[\\\\`*<>|&~#]|\\b_|_\\b|\\][(:]|:/|www\\.|@")

// plain keeps a name from the design from being read as Markdown.
func plain(text string) string {
	return markup.ReplaceAllStringFunc(strings.Join(strings.Fields(text), " "), func(found string) string { return found[:len(found)-1] + `\` + found[len(found)-1:] })
}

func describe(f *finding.Finding) string {
	text := "**" + f.Rule + "**: " + plain(f.Message)
	if f.Waiver != "" {
		text += "\n\nWaived: " + plain(f.Waiver)
	}
	w := f.Witness
	if w == nil {
		return text
	}
	// The table goes first: an editor may show the message above it already, in little room.
	verdict, text := text, "### Counterexample\n\n| Role | Signal | Cycle | Run 1 | Run 2 |\n|---|---|---|---|---|"
	for _, row := range w.Rows {
		text += fmt.Sprintf("\n| %s | %s | %s | %s | %s |", row.Role, plain(row.Name), row.When(), row.Values[0], row.Values[1])
	}
	text += "\n\nValues not listed are 0."
	switch w.Method {
	case "exact":
		text += " The probabilities are counted exactly."
	case "sampled":
		text += fmt.Sprintf(" The probabilities come from %d samples for each secret.", w.Samples)
	}
	return text + "\n\n" + verdict
}
