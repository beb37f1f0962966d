package lsp

import (
	"slices"

	"go.lsp.dev/protocol"

	"masklint/incremental"
	"masklint/internal/source"
)

// inlayHint labels each signal where it is declared or assigned, unless it is public.
func (s *server) inlayHint(params *protocol.InlayHintParams) any {
	state, hints := s.session.State(), []protocol.InlayHint{}
	buffer := state.Buffers[pathOf(params.TextDocument.URI)]
	if buffer == nil {
		return hints
	}
	// A module's own target names its shares best.
	targets := slices.DeleteFunc(targetsInOrder(state), func(t incremental.TargetState) bool { return t.Result == nil })
	elsewhere := func(t incremental.TargetState) int {
		return map[bool]int{true: 1}[t.Result.Map.Module().File.Path != buffer.Path]
	}
	slices.SortStableFunc(targets, func(a, b incremental.TargetState) int { return elsewhere(a) - elsewhere(b) })
	labelled := map[source.Span]bool{}
	for _, t := range targets {
		for name, wires := range t.Result.Map.Definitions(s.span(buffer, params.Range)) {
			if label := t.Result.Label(wires); !labelled[name] && label != "public" {
				hints = append(hints, protocol.InlayHint{Position: s.rangeOf(name).End, Label: protocol.String(label), PaddingLeft: new(true)})
			}
			labelled[name] = true
		}
	}
	return hints
}
