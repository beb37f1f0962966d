// Package report writes findings for the terminal and for scripts.
package report

import (
	"encoding/json"
	"io"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/internal/finding"
	"masklint/internal/source"
)

// Report is the JSON report. Targets are added one by one, so that their netlists can be let go.
type Report struct {
	Schema  int      `json:"schema"`
	Targets []Target `json:"targets"`
	// Errors says what could not be checked.
	Errors []Remark `json:"errors,omitempty"`

	dir string
}

// Target is the answer for one target.
type Target struct {
	Name          string             `json:"name"`
	Top           string             `json:"top"`
	Model         string             `json:"model"`
	Order         int                `json:"order"`
	Notion        string             `json:"notion"`
	Uniform       *bool              `json:"uniform,omitempty"`
	Tuples        map[string]float64 `json:"tuples,omitempty"`
	Composition   *Composition       `json:"composition,omitempty"`
	Verdict       string             `json:"verdict"`
	BoundedCycles *int               `json:"bounded_cycles"`
	Cells         int                `json:"cells"`
	FlipFlops     int                `json:"flip_flops"`
	Structural    map[string]int     `json:"structural"`
	Wires         Wires              `json:"wires"`
	Findings      []Finding          `json:"findings"`
	Warnings      []Remark           `json:"warnings,omitempty"`
	WireVerdicts  []WireVerdict      `json:"wire_verdicts,omitzero"`
}

// Composition says whether the PINI proofs of a target's children decided it.
type Composition struct {
	Gadgets int  `json:"gadgets"`
	Applied bool `json:"applied"`
	// Obstacle is the condition of the rule that does not hold.
	Obstacle string `json:"obstacle,omitempty"`
}

// Wires counts the flagged wires.
type Wires struct {
	Flagged   int            `json:"flagged"`
	Secure    int            `json:"secure"`
	Leak      int            `json:"leak"`
	Candidate int            `json:"candidate"`
	Unknown   int            `json:"unknown"`
	ProvedBy  map[string]int `json:"proved_by"`
}

// Remark is a message, at a place if it has one.
type Remark struct {
	Message   string `json:"message"`
	File      string `json:"file,omitempty"`
	Line      int    `json:"line,omitempty"`
	Column    int    `json:"column,omitempty"`
	EndLine   int    `json:"end_line,omitempty"`
	EndColumn int    `json:"end_column,omitempty"`
}

// Finding is one finding.
type Finding struct {
	Rule string `json:"rule"`
	Remark
	Signals     []string         `json:"signals"`
	Instances   []string         `json:"instances"`
	Related     []Remark         `json:"related,omitempty"`
	Witness     *finding.Witness `json:"witness"`
	Fingerprint string           `json:"fingerprint"`
	Waiver      string           `json:"waiver,omitempty"`

	severity finding.Severity
}

// WireVerdict is one probed wire. One inside an expression has no names.
type WireVerdict struct {
	Names   []string `json:"names"`
	Verdict string   `json:"verdict"`
}

// New returns an empty report, whose paths are relative to dir.
func New(dir string) *Report { return &Report{Schema: 1, Targets: []Target{}, dir: dir} }

func (r *Report) remark(at source.Span, message string) Remark {
	remark := Remark{Message: message}
	if at.Known() {
		remark.File = source.Relative(r.dir, at.File.Path)
		remark.Line, remark.Column = at.File.LineColumn(at.Start)
		remark.EndLine, remark.EndColumn = at.File.LineColumn(at.End)
	}
	return remark
}

// AddError records what could not be checked.
func (r *Report) AddError(err *source.Error) {
	r.Errors = append(r.Errors, r.remark(err.Span, err.Message))
}

// Add records a target, with every wire's verdict if wires is set.
func (r *Report) Add(t *finding.Target, wires bool) {
	s := t.Structure
	out := Target{Name: t.Name, Top: t.Top, Model: t.Question.Model.String(), Order: t.Question.Order, Notion: t.Question.Notion.String(), Verdict: t.Verdict.String(),
		Cells: s.Cells, FlipFlops: s.FlipFlops, Wires: countWires(t.Wires), Findings: []Finding{},
		Structural: map[string]int{"single_cycle": s.SingleCycle, "multi_cycle": s.MultiCycle, "register_depth": s.RegisterDepth,
			"convergence": s.Convergence, "amplification": s.Amplification, "downstream": s.Downstream, "register": s.Register}}
	if t.BoundedCycles > 0 {
		out.BoundedCycles = new(t.BoundedCycles)
	}
	if t.Gadgets > 0 {
		out.Composition = &Composition{t.Gadgets, t.NotComposed == "", t.NotComposed}
	}
	if t.Tuples != nil {
		out.Tuples = map[string]float64{"total": t.Tuples.Total, "decided": t.Tuples.Decided}
	}
	if t.Uniform != verdict.Unknown && t.Tuples != nil {
		out.Uniform = new(t.Uniform == verdict.Secure)
	}
	for _, f := range t.Findings {
		entry := Finding{Rule: f.Rule, Remark: r.remark(f.Span, f.Message), Signals: f.Signals, Instances: f.Instances, Witness: f.Witness,
			Fingerprint: f.Fingerprint, Waiver: f.Waiver, severity: f.Severity}
		for _, related := range f.Related {
			entry.Related = append(entry.Related, r.remark(related.Span, related.Message))
		}
		out.Findings = append(out.Findings, entry)
	}
	for _, warning := range t.Warnings {
		out.Warnings = append(out.Warnings, r.remark(warning.Span, warning.Message))
	}
	if wires {
		out.WireVerdicts = []WireVerdict{}
		for id, names := range t.Map.AllNames() {
			if t.Flat.Netlist.Probed(netlist.ID(id)) {
				out.WireVerdicts = append(out.WireVerdicts, WireVerdict{append([]string{}, names...), t.Wires[id].Verdict.String()})
			}
		}
	}
	r.Targets = append(r.Targets, out)
}

func countWires(wires []verdict.Wire) Wires {
	counts, provedBy := map[verdict.Verdict]int{}, map[string]int{}
	for _, name := range verdict.StageNames[verdict.ByD0D1:] {
		provedBy[name] = 0
	}
	flagged := 0
	for _, w := range wires {
		if w.Flagged {
			flagged++
			if counts[w.Verdict]++; w.Verdict == verdict.Secure {
				provedBy[w.Stage.String()]++
			}
		}
	}
	return Wires{flagged, counts[verdict.Secure], counts[verdict.Leak], counts[verdict.Candidate], counts[verdict.Unknown], provedBy}
}

// Write writes the report as JSON.
func (r *Report) Write(w io.Writer) error { return writeJSON(w, r) }

func writeJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
