package bind

import (
	"regexp"

	"masklint/internal/project/config"
)

var (
	shareLike = regexp.MustCompile(`(?i)share|(^|_)(s|sh)\d($|_)`)
	digit     = regexp.MustCompile(`\d`)
)

// shape is the same for names that differ only in their digits.
func shape(port string) string { return digit.ReplaceAllString(port, "#") }

// labelPublic gives the adversary every bit that has no label, and warns of those that look like shares.
func (b *Binding) labelPublic(t *config.Target) {
	shareShapes := map[string]bool{}
	for _, s := range b.Selections {
		if s.Role == Share {
			shareShapes[shape(s.Port)] = true
		}
	}
	for _, port := range b.portNames() {
		s := b.unlabelled(port)
		if s.positions == nil {
			continue
		}
		b.Selections = append(b.Selections, s)
		if shareLike.MatchString(port) || shareShapes[shape(port)] {
			b.warn(t.At("top"), s.Text+" looks like a share but has no label, so it counts as public")
		}
	}
}

func (b *Binding) unlabelled(port string) *Selection {
	s := &Selection{Role: Public, Text: port, Port: port}
	for position := range b.ports[port].Bits {
		if b.labelled[b.portBit(port, position)] == nil {
			s.positions = append(s.positions, position)
		}
	}
	if len(s.positions) < len(b.ports[port].Bits) {
		s.Text = "the rest of " + port
	}
	return s
}
