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

// Probe is a verdict.Member by its key.
type Probe struct {
	Key  string `json:"key"`
	Twin bool   `json:"twin,omitempty"`
}

// ProbesOf identifies the wires of the tuples that an origin stands for.
func (t *Target) ProbesOf(o *verdict.Origin) (probes []Probe) {
	for _, member := range o.AllMembers() {
		probes = append(probes, Probe{Key: ProbeKey(t.Map, member.Wire), Twin: member.Twin})
	}
	return probes
}

// Probes lists the keys of those of some origins, each once. Above the first order the list is never nil,
// which tells a finding without tuples from one of a release that listed none.
func Probes[Origin any](origins []Origin, probesOf func(Origin) []Probe, order int) []string {
	if order <= 1 {
		return nil
	}
	keys := []string{}
	for _, o := range origins {
		for _, probe := range probesOf(o) {
			keys = append(keys, probe.Key)
		}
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
