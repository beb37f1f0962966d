package lsp

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.lsp.dev/protocol"

	"masklint/incremental"
	"masklint/internal/present/finding"
	"masklint/internal/source"
)

// hover answers from the latest state, and so never waits for analysis.
func (s *server) hover(params *protocol.HoverParams) any {
	state := s.session.State()
	buffer := state.Buffers[pathOf(params.TextDocument.URI)]
	if buffer == nil {
		return nil
	}
	offset := s.offset(buffer, params.Position)
	paragraphs := slices.Concat(describeFindings(state, buffer, offset), describeSignals(state, buffer, offset))
	if len(paragraphs) == 0 {
		return nil
	}
	text := strings.Join(paragraphs, "\n\n")
	return &protocol.Hover{Contents: &protocol.MarkupContent{Kind: protocol.MarkupKindMarkdown, Value: text}}
}

func describeFindings(state *incremental.State, buffer *source.File, offset int) (paragraphs []string) {
	for _, target := range targetsInOrder(state) {
		for _, f := range reported(target) {
			if f.Origin != nil && f.Span.File.Path == buffer.Path && current(state, f.Span).Contains(offset) {
				paragraphs = append(paragraphs, describe(f))
			}
		}
	}
	return paragraphs
}

// describeSignals says what each target makes of the signal that is named at an offset.
func describeSignals(state *incremental.State, buffer *source.File, offset int) (paragraphs []string) {
	for _, target := range targetsInOrder(state) {
		if target.Result == nil {
			continue
		}
		name, wires := target.Result.Map.SignalAt(buffer, offset)
		if !name.Known() {
			continue
		}
		text := fmt.Sprintf("%s in %s: %s", name.Text(), target.Result.Name, target.Result.Describe(wires))
		if state.Busy {
			text += " (still checking)"
		}
		paragraphs = append(paragraphs, plain(text))
	}
	return paragraphs
}

// Underscores inside a word, and brackets that no address follows, are plain text already.
var markup = regexp.MustCompile("[\\\\`*<>|&~#]|\\b_|_\\b|\\][(:]|:/|www\\.|@")

// plain keeps a name from the design from being read as Markdown.
func plain(text string) string {
	oneLine := strings.Join(strings.Fields(text), " ")
	return markup.ReplaceAllStringFunc(oneLine, func(found string) string {
		last := len(found) - 1
		return found[:last] + `\` + found[last:]
	})
}

func describe(f *finding.Finding) string {
	text := "**" + f.Rule + "**: " + plain(f.Message)
	if f.Waiver != "" {
		text += "\n\nWaived: " + plain(f.Waiver)
	}
	if f.Witness == nil {
		return text
	}
	// The table goes first: an editor may show the message above it already, in little room.
	return counterexample(f.Witness) + "\n\n" + text
}

func counterexample(witness *finding.Witness) string {
	text := "### Counterexample\n\n"
	if witness.Control != nil {
		text += plain(witness.Control.Sentence()) + "\n\n"
	}
	text += "| Role | Signal | Cycle | Run 1 | Run 2 |\n|---|---|---|---|---|"
	for _, row := range witness.Rows {
		cells := []string{row.Role, plain(row.Name), row.When(), row.Values[0], row.Values[1]}
		text += "\n| " + strings.Join(cells, " | ") + " |"
	}
	text += "\n\nValues not listed are 0."
	switch witness.Method {
	case "exact":
		text += " The probabilities are counted exactly."
	case "sampled":
		text += fmt.Sprintf(" The probabilities come from %d samples for each secret.", witness.Samples)
	}
	return text
}
