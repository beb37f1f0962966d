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

// printer is the incremental.View that joins one run to one of the formats.
type printer struct {
	format string
	wires  bool
	tools  *toolchain.Toolchain
	text   report.Text

	report *report.Report
	page   *report.Page
	// root is the folder at which the paths of SARIF start.
	root string
	// said holds the remarks so far: an error is given once, however many targets it stops.
	said map[string]bool
}

func newPrinter(format string, wires bool, dir string, tools *toolchain.Toolchain) *printer {
	return &printer{format: format, wires: wires, tools: tools, text: report.Text{Dir: dir}, said: map[string]bool{}}
}

func (p *printer) Begin(dir string) (key string) {
	p.report = report.New(dir)
	var versions []string
	if p.format == htmlFormat {
		versions = append([]string{"masklint " + version()}, p.tools.Versions()...)
		p.page = report.NewPage(p.report, versions)
	}
	if p.format == sarifFormat {
		p.root = gitindex.Root(dir)
	}
	return fmt.Sprintf("%s %t %q %q", p.format, p.wires, versions, p.root)
}

func (p *printer) Target(files source.FS, design *incremental.Design, result *finding.Target) (string, error) {
	switch p.format {
	case textFormat:
		return terminal.Text(p.text.Target(result)), nil
	case htmlFormat:
		return "", p.addToPage(files, design, result)
	}
	p.report.Add(result, p.wires)
	return "", nil
}

func (p *printer) addToPage(files source.FS, design *incremental.Design, result *finding.Target) error {
	var inputs []*source.File
	for _, path := range design.Files {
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
	return "", nil
}

func (p *printer) Activity(text string) { showActivity(text) }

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
