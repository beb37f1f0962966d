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
		paragraphs = append(paragraphs, plain(signalLine(state, name, target.Result, target.Result.Portray(wires))))
	}
	return paragraphs
}

func signalLine(state *incremental.State, name source.Span, result *finding.Target, portrait string) string {
	text := fmt.Sprintf("%s in %s: %s", name.Text(), result.Name, portrait)
	if state.Busy {
		text += " (still checking)"
	}
	return text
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
	var paragraphs []string
	// The table goes first: an editor may show the message above it already, in little room.
	if f.Witness != nil {
		paragraphs = append(paragraphs, counterexample(f.Witness))
	}
	paragraphs = append(paragraphs, "**"+f.Rule+"**: "+plain(f.Message))
	if help := finding.Help(f.Rule); help != "" {
		paragraphs = append(paragraphs, help)
	}
	if f.Whole != nil && f.Witness == nil && f.Whole.Witness != nil {
		paragraphs = append(paragraphs, "The gate itself has a counterexample, from another of its uses.")
	}
	if f.Waiver != "" {
		paragraphs = append(paragraphs, "Waived: "+plain(f.Waiver))
	}
	return strings.Join(paragraphs, "\n\n")
}
