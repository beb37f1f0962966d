package finding

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/rtlmap"
)

// ProbeKey identifies a wire across moved lines, as PATH.BIT#HASH. The hash is that of its expression.
func ProbeKey(m *rtlmap.Map, id netlist.ID) string {
	_, bit, _ := m.Signal(id)
	expression := strings.Join(strings.Fields(m.Span(id).Text()), "")
	return fmt.Sprintf("%s.%s#%.4x", m.Path(m.Instance(id)), bit, sha256.Sum256([]byte(expression)))
}

// ProbesOf identifies the wires of the tuples that an origin stands for.
func (t *Target) ProbesOf(o *verdict.Origin) (keys []string) {
	for _, id := range o.TupleWires() {
		keys = append(keys, ProbeKey(t.Map, id))
	}
	return keys
}

// Probes lists those of some origins, each once. Above the first order the list is never nil, which tells a finding
// without tuples from one of a release that listed none.
func Probes[Origin any](origins []Origin, probesOf func(Origin) []string, order int) []string {
	if order <= 1 {
		return nil
	}
	keys := []string{}
	for _, o := range origins {
		keys = append(keys, probesOf(o)...)
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

var probeNote = regexp.MustCompile(`(?s)^probe \d+: (.*)`)

// ProbeOfNote returns the WireName of the probe that a related place shows, or "" for any other place.
func ProbeOfNote(message string) string {
	if match := probeNote.FindStringSubmatch(message); match != nil {
		return match[1]
	}
	return ""
}
