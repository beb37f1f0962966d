package lsp

import (
	"go.lsp.dev/protocol"

	"masklint/incremental"
	"masklint/internal/present/finding"
	"masklint/internal/source"
)

// inlayHint labels each signal where it is declared or assigned, unless it is public.
func (s *server) inlayHint(params *protocol.InlayHintParams) any {
	state := s.session.State()
	hints := []protocol.InlayHint{}
	buffer := state.Buffers[pathOf(params.TextDocument.URI)]
	if buffer == nil {
		return hints
	}
	labelled := map[source.Span]bool{}
	for _, result := range ownResultsFirst(state, buffer.Path) {
		for name, wires := range result.Map.Definitions(s.span(buffer, params.Range)) {
			if label := result.Label(wires); !labelled[name] && label != "public" {
				hints = append(hints, protocol.InlayHint{
					Position:    s.rangeOf(name).End,
					Label:       protocol.String(label),
					PaddingLeft: new(true),
				})
			}
			labelled[name] = true
		}
	}
	return hints
}

// ownResultsFirst starts with the targets whose top module is in a file, as they name its shares best.
func ownResultsFirst(state *incremental.State, path string) []*finding.Target {
	var own, others []*finding.Target
	for _, t := range targetsInOrder(state) {
		switch {
		case t.Result == nil:
		case t.Result.Map.Module().File.Path == path:
			own = append(own, t.Result)
		default:
			others = append(others, t.Result)
		}
	}
	return append(own, others...)
}
