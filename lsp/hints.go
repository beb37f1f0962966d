package lsp

import (
	"strings"

	"go.lsp.dev/protocol"

	"masklint/incremental"
	"masklint/internal/present/finding"
	"masklint/internal/source"
)

// hinted is a signal's name in the text, with what the targets say of it.
type hinted struct {
	name source.Span
	// profile is that of the first target, and alarm the most urgent of any.
	profile string
	alarm   finding.Alarm
	// lines has one for each target.
	lines []string
}

func (h *hinted) label() string {
	if h.alarm == finding.NoAlarm || h.profile == "" {
		return h.alarm.String() + h.profile
	}
	return h.alarm.String() + " · " + h.profile
}

// inlayHint describes each signal where it is declared or assigned, unless it is public.
func (s *server) inlayHint(params *protocol.InlayHintParams) any {
	state := s.session.State()
	hints := []protocol.InlayHint{}
	buffer := state.Buffers[pathOf(params.TextDocument.URI)]
	if buffer == nil {
		return hints
	}
	for _, h := range hintedIn(state, s.span(buffer, params.Range)) {
		if h.label() != "" {
			hints = append(hints, protocol.InlayHint{
				Position:     s.rangeOf(h.name).End,
				Label:        protocol.String(h.label()),
				Tooltip:      protocol.String(strings.Join(h.lines, "\n")),
				PaddingLeft:  new(true),
				PaddingRight: new(true),
			})
		}
	}
	return hints
}

func hintedIn(state *incremental.State, within source.Span) (all []*hinted) {
	byName := map[source.Span]*hinted{}
	for _, result := range ownResultsFirst(state, within.File.Path) {
		for name, wires := range result.Map.Definitions(within) {
			h := byName[name]
			if h == nil {
				h = &hinted{name: name, profile: result.ProfileOf(wires).Short()}
				byName[name] = h
				all = append(all, h)
			}
			h.alarm = max(h.alarm, result.AlarmOn(wires))
			h.lines = append(h.lines, signalLine(state, name, result, result.Portray(wires)))
		}
	}
	return all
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
