// Package report writes findings for the terminal and for scripts.
package report

import (
	"encoding/json"
	"io"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/internal/present/finding"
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
	Convergences  Convergences       `json:"convergences"`
	Startup       *Startup           `json:"startup,omitempty"`
	Findings      []Finding          `json:"findings"`
	Warnings      []Warning          `json:"warnings,omitempty"`
	WireVerdicts  []WireVerdict      `json:"wire_verdicts,omitzero"`
}

// Convergences counts the gates at which shares could first meet, and those at which they do arrive.
type Convergences struct {
	Total     int `json:"total"`
	Exercised int `json:"exercised"`
}

// Startup says how far the search outside the steady state went.
type Startup struct {
	Cycles   int  `json:"cycles"`
	Complete bool `json:"complete"`
}

// Warning is what is said beside the findings. A leak outside the steady state has the further fields.
type Warning struct {
	Rule string `json:"rule"`
	Remark
	Signals   []string         `json:"signals,omitempty"`
	Instances []string         `json:"instances,omitempty"`
	Related   []Remark         `json:"related,omitempty"`
	Witness   *finding.Witness `json:"witness,omitempty"`
	Waiver    string           `json:"waiver,omitempty"`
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
	Secrets     []string         `json:"secrets"`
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
	out := summarise(t)
	for _, f := range t.Findings {
		out.Findings = append(out.Findings, Finding{
			Rule:        f.Rule,
			Remark:      r.remark(f.Span, f.Message),
			Signals:     f.Signals,
			Instances:   f.Instances,
			Secrets:     f.Secrets,
			Related:     r.related(f),
			Witness:     f.Witness,
			Fingerprint: f.Fingerprint,
			Waiver:      f.Waiver,
			severity:    f.Severity,
		})
	}
	for _, f := range t.Notices {
		out.Warnings = append(out.Warnings, Warning{
			Rule:      f.Rule,
			Remark:    r.remark(f.Span, f.Message),
			Signals:   f.Signals,
			Instances: f.Instances,
			Related:   r.related(f),
			Witness:   f.Witness,
			Waiver:    f.Waiver,
		})
	}
	if wires {
		out.WireVerdicts = wireVerdicts(t)
	}
	r.Targets = append(r.Targets, out)
}

func (r *Report) related(f *finding.Finding) (remarks []Remark) {
	for _, related := range f.Related {
		remarks = append(remarks, r.remark(related.Span, related.Message))
	}
	return remarks
}

// summarise fills in all that has no place in the sources.
func summarise(t *finding.Target) Target {
	s := t.Structure
	out := Target{
		Name:      t.Name,
		Top:       t.Top,
		Model:     t.Question.Model.String(),
		Order:     t.Question.Order,
		Notion:    t.Question.Notion.String(),
		Verdict:   t.Verdict.String(),
		Cells:     s.Cells,
		FlipFlops: s.FlipFlops,
		Structural: map[string]int{
			"single_cycle":   s.SingleCycle,
			"multi_cycle":    s.MultiCycle,
			"register_depth": s.RegisterDepth,
			"convergence":    s.Convergence,
			"amplification":  s.Amplification,
			"downstream":     s.Downstream,
			"register":       s.Register,
		},
		Wires:        countWires(t.Wires),
		Convergences: Convergences{Total: len(t.Convergences), Exercised: t.Exercise.Exercised},
		Findings:     []Finding{},
	}
	if t.BoundedCycles > 0 {
		out.BoundedCycles = new(t.BoundedCycles)
	}
	if t.Startup.Cycles > 0 || t.Startup.Incomplete {
		out.Startup = &Startup{Cycles: t.Startup.Cycles, Complete: !t.Startup.Incomplete}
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
	return out
}

func wireVerdicts(t *finding.Target) []WireVerdict {
	verdicts := []WireVerdict{}
	for id, names := range t.Map.AllNames() {
		if t.Flat.Netlist.Probed(netlist.ID(id)) {
			verdicts = append(verdicts, WireVerdict{append([]string{}, names...), t.Wires[id].Verdict.String()})
		}
	}
	return verdicts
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
