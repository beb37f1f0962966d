package waiver

import (
	"encoding/json"

	"masklint/internal/finding"
	"masklint/internal/source"
)

// Baseline accepts the findings of an earlier JSON report.
type Baseline map[string]bool

// ParseBaseline reads the fingerprints of a report.
func ParseBaseline(file *source.File) (Baseline, error) {
	var report struct {
		Schema  int
		Targets []struct {
			Findings []struct{ Fingerprint string }
		}
	}
	if err := json.Unmarshal([]byte(file.Text), &report); err != nil || report.Schema != 1 {
		return nil, source.Errorf(file.Line(0), "a baseline is a report of masklint check --format json, in schema 1")
	}
	baseline := Baseline{}
	for _, target := range report.Targets {
		for _, f := range target.Findings {
			baseline[f.Fingerprint] = true
		}
	}
	return baseline, nil
}

// Apply waives the findings that the baseline holds. They need their fingerprints.
func (b Baseline) Apply(t *finding.Target) {
	for _, f := range t.Findings {
		if f.Waiver == "" && b[f.Fingerprint] {
			f.Waiver = "in the baseline"
		}
	}
}
