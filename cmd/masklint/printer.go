package main

import (
	"fmt"
	"os"
	"strings"

	"masklint/incremental"
	"masklint/internal/present/finding"
	"masklint/internal/present/report"
	"masklint/internal/present/terminal"
	"masklint/internal/project/gitindex"
	"masklint/internal/source"
	"masklint/internal/tools/toolchain"
)

// The values of --format.
const (
	textFormat  = "text"
	jsonFormat  = "json"
	sarifFormat = "sarif"
	htmlFormat  = "html"
)

var formats = []string{textFormat, jsonFormat, sarifFormat, htmlFormat}

// printer is the incremental.LiveView and ShardView that joins one run to one of the formats.
type printer struct {
	format string
	wires  bool
	tools  *toolchain.Toolchain
	text   report.Text
	status *status
	// shards is 0 unless the run is one of them.
	shard, shards int

	report *report.Report
	page   *report.Page
	// dir is the configuration's folder, and root that at which the paths of SARIF start.
	dir, root string
	// said holds the remarks so far: an error is given once, however many targets it stops.
	said map[string]bool
	// told holds the findings of the target under way that were shown early.
	told map[source.Span]bool
	// lastLine ends a text report that is incomplete.
	lastLine string
}

func newPrinter(format string, wires bool, dir string, tools *toolchain.Toolchain, shown *status) *printer {
	return &printer{
		format: format,
		wires:  wires,
		tools:  tools,
		text:   report.Text{Dir: dir},
		status: shown,
		said:   map[string]bool{},
		told:   map[source.Span]bool{},
	}
}

func (p *printer) Begin(dir string) (key string) {
	p.dir = dir
	p.report = report.New(dir)
	var versions []string
	if p.format == htmlFormat {
		versions = append([]string{"masklint " + version()}, p.tools.Versions()...)
		p.page = report.NewPage(p.report, versions)
	}
	if p.format == sarifFormat || p.mergeable() {
		p.root = gitindex.Root(dir)
	}
	return fmt.Sprintf("%s %t %q %q", p.format, p.wires, versions, p.root)
}

func (p *printer) Target(files source.FS, design *incremental.Design, result *finding.Target) (string, error) {
	if p.format != textFormat {
		// The other formats are written only at the end of the run.
		p.Early(result)
	}
	clear(p.told)
	switch p.format {
	case textFormat:
		p.report.Add(result, false)
		return terminal.Text(p.text.Target(result)), nil
	case htmlFormat:
		return "", p.addToPage(files, design, result)
	}
	p.report.Add(result, p.wires && !result.Interim)
	if p.mergeable() && !result.Interim {
		p.report.AddPart(result, design.Digest(result.Question), design.Policy())
	}
	return "", nil
}

func (p *printer) mergeable() bool { return p.shards > 0 && p.format == jsonFormat }

func (p *printer) Dealt(deal *incremental.Deal) {
	if !p.mergeable() {
		return
	}
	p.report.Shard = &report.Shard{
		Index:      p.shard,
		Count:      p.shards,
		Version:    "masklint " + version(),
		Request:    deal.Request,
		Wires:      p.wires,
		Folder:     source.Relative(p.root, p.dir),
		Targets:    deal.Targets,
		Unaffected: deal.Unaffected,
		Inputs:     deal.Inputs,
	}
}

func (p *printer) addToPage(files source.FS, design *incremental.Design, result *finding.Target) error {
	var inputs []*source.File
	for _, path := range design.Files {
		if path == design.Dump && result.Interim {
			continue // it may take long to read
		}
		if path == design.Dump {
			digest, err := source.Digest(files, path)
			if err != nil {
				return err
			}
			p.page.AddDigest(path, digest)
			continue
		}
		file, err := files.Read(path)
		if err != nil {
			return err
		}
		inputs = append(inputs, file)
	}
	p.page.Add(result, inputs)
	return nil
}

func (p *printer) End() (string, error) {
	var document strings.Builder
	switch p.format {
	case jsonFormat:
		err := p.report.Write(&document)
		return terminal.JSON(document.String()), err
	case sarifFormat:
		err := p.report.WriteSARIF(&document, p.root)
		return terminal.JSON(document.String()), err
	case htmlFormat:
		err := p.page.Write(&document)
		return terminal.HTML(document.String()), err
	}
	if p.report.Incomplete {
		return p.lastLine, nil
	}
	return terminal.Text(p.report.Summary()), nil
}

func (p *printer) Activity(text string) { p.status.show(text) }

// Early shows failures on standard error, so that the report does not depend on when they were found.
func (p *printer) Early(result *finding.Target) {
	for _, f := range result.Findings {
		for _, at := range f.Leading() {
			if at.Severity == finding.Error && f.Waiver == "" && !p.told[at.Span] {
				p.told[at.Span] = true
				p.status.tell(p.text.Early(result, at))
			}
		}
	}
}

func (p *printer) Stopped(reason string) {
	p.report.Incomplete = true
	p.lastLine = terminal.Line("The report is incomplete: "+reason) + "\n"
}

func (p *printer) Remark(at source.Span, severity finding.Severity, message string) {
	text := terminal.Text(p.text.Remark(at, severity, terminal.Line(message)))
	if p.said[text] {
		return
	}
	p.said[text] = true
	if severity == finding.Error {
		p.report.AddError(&source.Error{Span: at, Message: message})
	}
	fmt.Fprint(os.Stderr, text)
}
