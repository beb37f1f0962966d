package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"maps"
	"slices"
	"strings"

	"masklint/engine/verdict"
	"masklint/internal/present/finding"
	"masklint/internal/project/bind"
	"masklint/internal/source"
)

//go:embed page.html
var pageText string

var pageTemplate = template.Must(template.New("").Funcs(template.FuncMap{
	"percent": func(p float64) string { return fmt.Sprintf("%.4g", 100*p) },
	"rest":    func(p float64) float64 { return 1 - p },
}).Parse(pageText))

// Page is a report as one HTML page, for a security review. It loads nothing and runs no script.
type Page struct {
	*Report
	Tools    []string
	Sections []section

	inputs map[string]*source.File
	marks  map[*source.File][]mark
}

type section struct {
	Target
	Coverage    string
	Assumptions []string
	Funnel      []bar
	Cards       []card
}

type bar struct {
	Title, Class string
	Count        int
	Part         float64
}

type card struct {
	Finding
	ID   string
	Cone picture
}

type mark struct {
	source.Span
	card card
}

// NewPage returns a page about a report, made with the given tools.
func NewPage(r *Report, tools []string) *Page {
	return &Page{Report: r, Tools: tools, inputs: map[string]*source.File{}, marks: map[*source.File][]mark{}}
}

// Add records a target, and the files that it was made from.
func (p *Page) Add(t *finding.Target, inputs []*source.File) {
	p.Report.Add(t, false)
	s := section{Target: p.Targets[len(p.Targets)-1], Coverage: t.Coverage(), Assumptions: assumptions(t)}
	s.Funnel = funnel(&s.Target)
	for i, f := range t.Findings {
		c := card{s.Findings[i], fmt.Sprintf("finding-%d-%d", len(p.Sections), i), drawCone(t, f.Origin)}
		if known := p.inputs[f.Span.File.Path]; known == nil {
			p.inputs[f.Span.File.Path] = f.Span.File
		}
		file := p.inputs[f.Span.File.Path]
		s.Cards, p.marks[file] = append(s.Cards, c), append(p.marks[file], mark{f.Span, c})
	}
	for _, file := range inputs {
		if p.inputs[file.Path] == nil {
			p.inputs[file.Path] = file
		}
	}
	p.Sections = append(p.Sections, s)
}

// funnel gives the wires that are still open after each stage.
func funnel(t *Target) []bar {
	open := t.Wires.Flagged
	bars := []bar{{Title: "gates and registers", Count: t.Cells}, {Title: "open after the labels", Count: open}}
	for _, stage := range verdict.StageNames[verdict.ByD0D1:] {
		if proved := t.Wires.ProvedBy[stage]; proved > 0 {
			open -= proved
			bars = append(bars, bar{Title: "open after " + stage, Count: open})
		}
	}
	bars = append(bars, bar{"leak", "leak", t.Wires.Leak, 0}, bar{"candidate", "candidate", t.Wires.Candidate, 0}, bar{"unknown", "unknown", t.Wires.Unknown, 0})
	for i := range bars {
		bars[i].Part = float64(bars[i].Count) / float64(max(t.Cells, 1))
	}
	return bars
}

func assumptions(t *finding.Target) []string {
	lists := map[string][]string{}
	for _, s := range t.Selections {
		title, text := "Public", s.Text
		switch {
		case s.Role == bind.Share:
			secret := t.Spec.Secrets[s.Secret]
			if title = "Boolean shares of " + secret.Name; secret.Modulus != nil {
				title = fmt.Sprintf("Shares of %s modulo %v", secret.Name, secret.Modulus)
			}
			if secret.Max != nil {
				title += fmt.Sprint(", which is at most ", secret.Max)
			}
			if secret.Valid != nil {
				title += fmt.Sprint(", valid in cycles ", secret.Valid)
			}
			if secret.Replaced != nil {
				title += fmt.Sprint(", replaced in cycles ", secret.Replaced)
			}
		case s.Role == bind.Random:
			title = map[bool]string{false: "Random, fresh in every cycle", true: "Random, held"}[s.Held]
			if s.Redrawn != nil {
				text += fmt.Sprint(" drawn again in cycles ", s.Redrawn)
			}
		case s.Reset != nil:
			title = "Synchronous resets, inactive from cycle 0"
		case s.Dumped:
			title = "As in the VCD file"
		case s.Values() != nil:
			title, text = map[bool]string{false: "Scheduled", true: "Tied"}[s.Role == bind.Constant], text+" = "+strings.Join(s.Values(), " ")
		}
		lists[title] = append(lists[title], text)
	}
	lines := []string{"Pipelines are full. Sharings are uniform and independent, and asynchronous resets are inactive."}
	if t.Spec.Cycles > 0 {
		lines[0] = strings.Replace(lines[0], "Pipelines are full", fmt.Sprintf("A run of %d cycles from reset", t.Spec.Cycles), 1)
	}
	for _, title := range slices.Sorted(maps.Keys(lists)) {
		lines = append(lines, title+": "+strings.Join(lists[title], ", "))
	}
	return lines
}

type listing struct {
	Path, Digest string
	Lines        []sourceLine
}

type sourceLine struct {
	Number                int
	Before, Marked, After string
	Cards                 []card
	Gap                   bool
}

// Inputs returns each file's hash and, round its findings, its text.
func (p *Page) Inputs() (listings []listing) {
	const context = 12
	for _, path := range slices.Sorted(maps.Keys(p.inputs)) {
		file, byLine, shown := p.inputs[path], map[int][]mark{}, map[int]bool{}
		for _, m := range p.marks[file] {
			line := file.LineOf(m.Start)
			byLine[line] = append(byLine[line], m)
			for near := max(line-context, 0); near <= min(line+context, file.Lines()-1); near++ {
				shown[near] = true
			}
		}
		l := listing{Path: source.Relative(p.dir, path), Digest: file.Digest()}
		for _, number := range slices.Sorted(maps.Keys(shown)) {
			whole := file.Line(number)
			line, start, end := sourceLine{Number: number + 1, Gap: number > 0 && !shown[number-1]}, whole.End, whole.Start
			for _, m := range byLine[number] {
				line.Cards, start, end = append(line.Cards, m.card), min(start, m.Start), max(end, min(m.End, whole.End))
			}
			end = max(start, end)
			line.Before, line.Marked, line.After = file.Text[whole.Start:start], file.Text[start:end], file.Text[end:whole.End]
			l.Lines = append(l.Lines, line)
		}
		listings = append(listings, l)
	}
	return listings
}

// Write writes the page.
func (p *Page) Write(w io.Writer) error { return pageTemplate.Execute(w, p) }
