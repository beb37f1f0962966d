package waiver

import (
	"slices"

	"masklint/internal/present/finding"
)

// Ledger gives the findings of one target their fingerprints, and each entry of a baseline to one of them.
// It must be shown them in the order of their places.
type Ledger struct {
	target      string
	baseline    Baseline
	occurrences map[identity]int
	used        map[*entry]bool
	// presumed is set once an older entry has accepted a probe that it does not name.
	presumed bool
}

// NewLedger returns one that has seen no finding.
func NewLedger(target string, baseline Baseline) *Ledger {
	return &Ledger{target: target, baseline: baseline, occurrences: map[identity]int{}, used: map[*entry]bool{}}
}

// Posting is one finding in a ledger.
type Posting struct {
	ledger     *Ledger
	id         identity
	occurrence int
}

// Post enters the next finding, on an expression of a file whose path is relative to the configuration.
func (l *Ledger) Post(rule, file, expression string) Posting {
	return l.post(identify(l.target, rule, file, expression))
}

func (l *Ledger) post(id identity) Posting {
	l.occurrences[id]++
	return Posting{ledger: l, id: id, occurrence: l.occurrences[id]}
}

// Fingerprint identifies the finding across moved lines.
func (p Posting) Fingerprint() string { return p.id.fingerprint(p.occurrence) }

// listed reports whether the baseline has this very occurrence.
func (p Posting) listed() bool { return p.ledger.baseline[p.Fingerprint()] != nil }

// Describer says of a finding's origins what a baseline records.
type Describer[Origin any] interface {
	InstanceOf(origin Origin) string
	CallOf(origin Origin) string
	ProbesOf(origin Origin) []finding.Probe
	SecretsOf(origins ...Origin) []string
}

// InBaseline is the reason for which a finding without unrecorded origins is accepted.
const InBaseline = "in the baseline"

// Unrecorded returns the origins that are new beside the entry which fits them best, and uses that up.
func Unrecorded[Origin any](p Posting, d Describer[Origin], origins []Origin) []Origin {
	var best *entry
	fewest := origins
	for _, e := range p.ledger.baseline.entries(p.id, p.occurrence) {
		if p.ledger.used[e] {
			continue
		}
		if open := newBeside(e, d, origins); len(open) < len(fewest) {
			best, fewest = e, open
		}
	}
	p.ledger.used[best] = true
	if best != nil && len(fewest) == 0 {
		isUnnamed := func(o Origin) bool { return !every(d.ProbesOf(o), best.listsProbe) }
		p.ledger.presumed = p.ledger.presumed || slices.ContainsFunc(origins, isUnnamed)
	}
	return fewest
}

func newBeside[Origin any](e *entry, d Describer[Origin], origins []Origin) []Origin {
	within := func(secrets []string) func(Origin) bool {
		all := secrets == nil || subset(d.SecretsOf(origins...), secrets)
		return func(o Origin) bool { return all || subset(d.SecretsOf(o), secrets) }
	}
	if e.Secrets == nil && !slices.ContainsFunc(origins, within(e.leadSecrets())) {
		return origins
	}
	knownSecrets := within(e.Secrets)
	return slices.DeleteFunc(slices.Clone(origins), func(o Origin) bool {
		return e.hasInstance(d.InstanceOf(o)) && e.hasCall(d.CallOf(o)) && knownSecrets(o) &&
			every(d.ProbesOf(o), e.hasProbe)
	})
}
