package frontend

import (
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"

	"masklint/internal/hdl/preprocess"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// rendering is the text that Yosys reads, with the way back to the user's files. No name of the user's
// reaches Yosys outside SystemVerilog text.
type rendering struct {
	text *source.File
	// order holds the pieces, and starts the index in offsets of each one's first token.
	order   []*piece
	starts  []int
	offsets []int
}

// stagedName is the name under which Yosys reads a rendering.
const stagedName = "design.sv"

// noMemoryFile goes before the first argument of $readmem, and so replaces it. The file would be in
// no cache key. The front end then reports the call, unless a condition skips it.
const noMemoryFile = `1 ? "($readmem is not supported)" : `

// render joins pieces. enclose gives the directives that go round each.
func render(pieces []*piece, enclose func(preprocess.Modes) (before, after string)) *rendering {
	r := &rendering{order: pieces}
	var text strings.Builder
	for _, p := range pieces {
		before, after := enclose(p.file.ModesAt(p.first))
		text.WriteString(before)
		r.write(&text, p)
		text.WriteString(after)
	}
	r.text = source.NewFile(stagedName, text.String())
	return r
}

func (r *rendering) write(text *strings.Builder, p *piece) {
	r.starts = append(r.starts, len(r.offsets))
	o := p.file.Outline
	for i := p.first; i <= p.last; i++ {
		if i > p.first {
			text.WriteString(o.File.Text[o.Tokens[i-1].End:o.Tokens[i].Start])
		}
		r.offsets = append(r.offsets, text.Len())
		text.WriteString(o.Text(i))
		if o.Text(i) == "(" && !o.Is(i-1, svscan.String) && strings.Contains(o.Text(i-1), "$readmem") {
			text.WriteString(noMemoryFile)
		}
	}
	if p.headerOnly() {
		text.WriteString("\nendmodule")
	}
	text.WriteString("\n")
}

// blackBoxes returns the children of which only the headers are there.
func (r *rendering) blackBoxes() (boxes []unit) {
	for _, p := range r.order {
		if p.headerOnly() {
			boxes = append(boxes, unit{p.unit, p.file})
		}
	}
	slices.SortFunc(boxes, func(a, b unit) int { return strings.Compare(a.Name, b.Name) })
	return boxes
}

// sourceRange matches one of Yosys's ranges, which it joins by |, or a position of slang's.
var sourceRange = regexp.MustCompile(`([^|]+?):(\d+)[.:](\d+)(?:-(\d+)\.(\d+))?`)

// The groups of sourceRange.
const (
	rangeFile = iota + 1
	rangeLine
	rangeColumn
	rangeEndLine
	rangeEndColumn
)

// offsetIn returns that of a line and a column, which count from 1.
func offsetIn(file *source.File, line, column string) int {
	// The pattern admits only digits, and too great a number is clamped later.
	l, _ := strconv.Atoi(line)
	c, _ := strconv.Atoi(column)
	return file.Line(l-1).Start + c - 1
}

// extent is a range of rendered text, by the places of its first and last token.
type extent struct {
	first, last preprocess.Origin
	piece       *piece
}

// span keeps to the file in which the range starts.
func (e extent) span() source.Span {
	if e.last.Outline != e.first.Outline || e.last.Token < e.first.Token {
		return e.first.Span()
	}
	return e.first.Outline.Span(e.first.Token, e.last.Token)
}

func (r *rendering) extents(src string) (extents []extent) {
	for _, match := range sourceRange.FindAllStringSubmatch(src, -1) {
		if !strings.HasSuffix(match[rangeFile], stagedName) || match[rangeLine] == "0" || len(r.offsets) == 0 {
			continue
		}
		var e extent
		e.piece, e.first = r.tokenAt(offsetIn(r.text, match[rangeLine], match[rangeColumn]))
		e.last = e.first
		if match[rangeEndLine] != "" {
			_, e.last = r.tokenAt(offsetIn(r.text, match[rangeEndLine], match[rangeEndColumn]) - 1)
		}
		extents = append(extents, e)
	}
	return extents
}

// tokenAt returns the last token that starts at or before an offset.
func (r *rendering) tokenAt(offset int) (*piece, preprocess.Origin) {
	token := max(sort.SearchInts(r.offsets, offset+1)-1, 0)
	index := sort.SearchInts(r.starts, token+1) - 1
	p := r.order[index]
	return p, p.file.Origin(p.first + token - r.starts[index])
}

// locate returns the places of those ranges that neither start nor end in a macro.
func (r *rendering) locate(src string) (spans []source.Span) {
	for _, e := range r.extents(src) {
		if !e.first.FromMacro && !e.last.FromMacro {
			spans = append(spans, e.span())
		}
	}
	return spans
}

// locateAll returns the places of all ranges.
func (r *rendering) locateAll(src string) (spans []source.Span) {
	for _, e := range r.extents(src) {
		spans = append(spans, e.span())
	}
	return spans
}
