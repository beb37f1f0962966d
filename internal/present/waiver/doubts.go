package waiver

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"masklint/engine/verdict"
	"masklint/internal/present/finding"
)

// judgeDoubts is for a target whose findings are judged.
func (p *Policy) judgeDoubts(t *finding.Target, ledger *Ledger) {
	p.doubtBaseline(t, ledger)
	for _, doubt := range t.Notices {
		if doubt.Origins != nil {
			p.judgeGates(t, doubt, ledger)
		} else {
			p.judgeMessage(doubt, ledger)
		}
	}
	t.SetMootAside()
}

// judgeMessage is for a doubt without gates.
func (p *Policy) judgeMessage(doubt *finding.Finding, ledger *Ledger) {
	// Neither the folder of the project nor the name of its configuration identifies a doubt.
	message := strings.ReplaceAll(doubt.Message, p.Dir+string(filepath.Separator), "")
	file := p.fileOf(doubt.Span)
	if filepath.Ext(file) == ".toml" {
		file = ""
	}
	posting := ledger.post(identifyDoubt(p.Target, doubt.Rule, file, message))
	doubt.Fingerprint = posting.Fingerprint()
	if posting.listed() {
		doubt.Waiver = InBaseline
	}
	for _, w := range p.Waivers {
		if w.coversDoubt(doubt) {
			doubt.Waiver = w.reason
			doubt.WaivedAt = append(doubt.WaivedAt, w.At)
		}
	}
}

// doubtBaseline warns where the baseline's findings may have come to stand for more than they did.
func (p *Policy) doubtBaseline(t *finding.Target, ledger *Ledger) {
	if t.Interim {
		return
	}
	if ledger.presumed {
		t.Warn(finding.StaleBaseline, t.Map.Module(),
			"the baseline names only one tuple of each finding, and others were taken to be as old; renew it")
	}
	isRecorded := func(f *finding.Finding) bool { return f.Waiver == InBaseline }
	// Above the first order, no undecided tuple is accepted. Labels alone decide nothing.
	if !t.Question.Simple() || t.Question.Structural || !slices.ContainsFunc(t.Findings, isRecorded) {
		return
	}
	undecided := 0
	for _, wire := range t.Wires {
		if wire.Verdict == verdict.Unknown || wire.Verdict == verdict.Candidate {
			undecided++
		}
	}
	if undecided > p.Undecided {
		t.Warn(finding.StaleBaseline, t.Map.Module(), fmt.Sprintf(
			"the undecided wires have grown from %d to %d since the baseline, and new ones may lie behind its findings",
			p.Undecided, undecided))
	}
}
