// Package verdict is the engine's answer: plain data, in terms of wires alone.
package verdict

// Verdict is ordered from best to worst.
type Verdict uint8

// The verdicts.
const (
	Secure Verdict = iota
	Unknown
	Candidate
	Violated
	Leak
)

var verdictNames = [...]string{
	Secure:    "secure",
	Unknown:   "unknown",
	Candidate: "candidate",
	Violated:  "violated",
	Leak:      "leak",
}

func (v Verdict) String() string { return verdictNames[v] }

// Stage names what proved a wire secure.
type Stage uint8

// The stages. ByLabels is for a wire that some share index does not reach.
const (
	ByLabels Stage = iota
	ByD0D1
	ByFreshMask
	ByBooleanSADC
	ByArithmeticSADC
	ByExact
	ByPINI
)

// StageNames is indexed by Stage.
var StageNames = []string{"labels", "d0d1", "fresh-mask", "boolean-sadc", "arithmetic-sadc", "exact", "pini"}

func (s Stage) String() string { return StageNames[s] }

// Wire is the verdict on one wire.
type Wire struct {
	Verdict Verdict
	// Stage is set for a secure wire.
	Stage Stage
	// Flagged is set where every share index reaches the wire.
	Flagged bool
	// Tested is set for an open wire whose every undecided observation passed the statistical test.
	Tested bool
	// Elsewhere is set for an open wire whose test is left to another shard.
	Elsewhere bool
	// Random is set where a random bit does.
	Random bool
	// Shares has bit i set if share i of some secret reaches the wire.
	Shares uint32
}

// PassedTest reports whether the wire is tested and still open. A later search may have found it to leak.
func (w Wire) PassedTest() bool { return w.Tested && (w.Verdict == Unknown || w.Verdict == Candidate) }
