package report

import (
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"slices"

	"masklint/engine/verdict"
	"masklint/internal/present/coremap"
	"masklint/internal/present/finding"
	"masklint/internal/source"
)

//go:embed page.html
var pageText string

var pageTemplate = template.Must(template.New("").Funcs(template.FuncMap{
	"percent":  func(p float64) string { return fmt.Sprintf("%.4g", 100*p) },
	"mapStyle": coremap.Style,
	"rest":     func(p float64) float64 { return 1 - p },
}).Parse(pageText))

// Page is a report as one HTML page, for a security review. It loads nothing and runs no script.
type Page struct {
	*Report
	Tools    []string
	Sections []section

	inputs map[string]*source.File
	marks  map[*source.File][]mark
	// digests holds, by path, those of the inputs whose text is not kept.
	digests map[string]string
	err     error
}

// section is the part of the page about one target.
type section struct {
	Target
	Coverage    string
	Assumptions []string
	Map         template.HTML
	Funnel      []bar
	Cards       []card
}

// bar is a count of wires, and the part of all cells that they are.
type bar struct {
	Title, Class string
	Count        int
	Part         float64
}

// card shows one finding.
type card struct {
	Finding
	ID   string
	Cone picture
}

// NewPage returns a page about a report, made with the given tools.
func NewPage(r *Report, tools []string) *Page {
	return &Page{
		Report:  r,
		Tools:   tools,
		inputs:  map[string]*source.File{},
		marks:   map[*source.File][]mark{},
		digests: map[string]string{},
	}
}

// AddDigest records an input by its hash alone.
func (p *Page) AddDigest(path, digest string) { p.digests[path] = digest }

// Add records a target, and the files that it was made from.
func (p *Page) Add(t *finding.Target, inputs []*source.File) {
	p.Report.Add(t, false)
	target := p.Targets[len(p.Targets)-1]
	var cards []card
	for i, f := range t.Findings {
		shown := card{
			Finding: target.Findings[i],
			ID:      p.cardID(i),
			Cone:    drawCone(t, f.Origin),
		}
		cards = append(cards, shown)
		for _, at := range f.Places() {
			shown.Rule, shown.Message = at.Rule, at.Message
			file := p.addInput(at.Span.File)
			p.marks[file] = append(p.marks[file], mark{Span: at.Span, card: shown})
		}
	}
	slices.SortStableFunc(cards, func(a, b card) int { return strongestFirst(a.rank(), b.rank()) })
	for _, file := range inputs {
		p.addInput(file)
	}
	p.Sections = append(p.Sections, section{
		Target:      target,
		Coverage:    t.Coverage() + t.Evidence(),
		Assumptions: assumptions(t),
		Map:         p.drawMap(t),
		Funnel:      funnel(&target),
		Cards:       cards,
	})
}

// cardID names the card of a finding of the target that is being added.
func (p *Page) cardID(index int) string { return fmt.Sprintf("finding-%d-%d", len(p.Sections), index) }

// drawMap leaves an error to Write.
func (p *Page) drawMap(t *finding.Target) template.HTML {
	drawn, err := coremap.New(t).HTML(coremap.Setting{
		ID:   fmt.Sprint("map-", len(p.Sections)),
		Dir:  p.dir,
		Link: func(f *finding.Finding) string { return "#" + p.cardID(slices.Index(t.Findings, cmp.Or(f.Whole, f))) },
	})
	p.err = cmp.Or(p.err, err)
	return drawn
}

// addInput records a file, and returns the first one recorded under its path.
func (p *Page) addInput(file *source.File) *source.File {
	if p.inputs[file.Path] == nil {
		p.inputs[file.Path] = file
	}
	return p.inputs[file.Path]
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
	bars = append(bars,
		bar{Title: "leak", Class: "leak", Count: t.Wires.Leak},
		bar{Title: "candidate", Class: "candidate", Count: t.Wires.Candidate},
		bar{Title: "unknown", Class: "unknown", Count: t.Wires.Unknown},
	)
	if t.Tested != nil {
		bars = append(bars, bar{Title: "open, and tested", Class: "unknown", Count: t.Tested.Wires})
	}
	for i := range bars {
		bars[i].Part = float64(bars[i].Count) / float64(max(t.Cells, 1))
	}
	return bars
}

// Write writes the page.
func (p *Page) Write(w io.Writer) error { return cmp.Or(p.err, pageTemplate.Execute(w, p)) }
