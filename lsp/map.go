package lsp

import (
	"path/filepath"

	"go.lsp.dev/protocol"

	"masklint/incremental"
	"masklint/internal/present/coremap"
	"masklint/internal/present/finding"
	"masklint/internal/present/terminal"
)

// drawnMap is the answer to masklint/map.
type drawnMap struct {
	HTML  string `json:"html"`
	Style string `json:"style"`
	// Places is indexed by the attribute data-place.
	Places []mapPlace `json:"places"`
}

type mapPlace struct {
	Source  protocol.Location  `json:"source"`
	Finding *protocol.Location `json:"finding,omitzero"`
}

// drawMap answers null for a target that has no result. The map of a core takes a while, and typing goes on meanwhile.
func (s *server) drawMap(params *targetName) any {
	configuration := pathOf(params.Configuration)
	result := s.session.State().Targets[incremental.TargetKey{configuration, params.Name}].Result
	if result == nil {
		return nil
	}
	return longAnswer(func() (any, error) {
		m := coremap.New(result)
		html, err := m.HTML(coremap.Setting{
			ID:   "map",
			Dir:  filepath.Dir(configuration),
			Link: func(*finding.Finding) string { return "#finding" },
		})
		return drawnMap{HTML: terminal.HTML(string(html)), Style: string(coremap.Style()), Places: s.locate(m.Places)}, err
	})
}

func (s *server) locate(places []coremap.Place) []mapPlace {
	s.mu.Lock()
	defer s.mu.Unlock()
	state := s.session.State()
	located := make([]mapPlace, len(places))
	for i, place := range places {
		located[i].Source = s.locationOf(state, place.Span)
		if f := place.Witnessed(); f != nil {
			located[i].Finding = new(s.locationOf(state, f.Span))
		}
	}
	return located
}
