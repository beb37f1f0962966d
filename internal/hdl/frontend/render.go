package frontend

import (
	"fmt"
	"slices"
	"sort"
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

// noMemoryFile goes before the first argument of a $readmem that is not redirected, and so replaces it. The
// file would be in no cache key. The front end then reports the call, unless a condition skips it.
const noMemoryFile = `1 ? "($readmem is not supported)" : `

// landmarkName is that of an attribute which gives a block or a statement its position in the syntax tree. Its value
// counts the rendered tokens, so it changes only with the text.
const landmarkName = "at$"

// render joins the pieces, each within the directives that govern it.
func (r *rendering) render() {
	var text strings.Builder
	for _, p := range r.order {
		before, after := p.file.ModesAt(p.first).Enclose()
		text.WriteString(before)
		r.write(&text, p)
		text.WriteString(after)
	}
	r.text = source.NewFile(stagedName, text.String())
}

func (r *rendering) write(text *strings.Builder, p *piece) {
	r.starts = append(r.starts, len(r.offsets))
	o := p.file.Outline
	landmarks := p.respelt.Landmarks()
	for i := p.first; i <= p.last; i++ {
		if i > p.first {
			text.WriteString(o.Gap(i))
		}
		r.offsets = append(r.offsets, text.Len())
		if len(landmarks) > 0 && landmarks[0] == i {
			landmarks = landmarks[1:]
			fmt.Fprintf(text, "(* %s = %d *) ", landmarkName, len(r.offsets))
		}
		if edited, found := p.respelt.Edits[i]; found {
			text.WriteString(edited)
			continue
		}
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
			boxes = append(boxes, unit{Unit: p.unit, file: p.file})
		}
	}
	slices.SortFunc(boxes, func(a, b unit) int { return strings.Compare(a.Name, b.Name) })
	return boxes
}

// extent is a range of rendered text, by the places of its first and last token.
type extent struct {
	first, last preprocess.Origin
	// piece holds the first token, and token is its number there.
	piece *piece
	token int
}

// span keeps to the file in which the range starts.
func (e extent) span() source.Span {
	if e.last.Outline != e.first.Outline || e.last.Token < e.first.Token {
		return e.first.Span()
	}
	return e.first.Outline.Span(e.first.Token, e.last.Token)
}

func (r *rendering) extents(src string) (extents []extent) {
	for _, found := range parseRanges(src) {
		if !strings.HasSuffix(found.file, stagedName) || len(r.offsets) == 0 {
			continue
		}
		var e extent
		e.piece, e.token = r.tokenAt(found.start.offsetIn(r.text))
		e.first = e.piece.file.Origin(e.token)
		e.last = e.first
		if found.hasEnd {
			p, token := r.tokenAt(found.end.offsetIn(r.text) - 1)
			e.last = p.file.Origin(token)
		}
		extents = append(extents, e)
	}
	return extents
}

// tokenAt returns the last token that starts at or before an offset.
func (r *rendering) tokenAt(offset int) (*piece, int) {
	token := max(sort.SearchInts(r.offsets, offset+1)-1, 0)
	index := sort.SearchInts(r.starts, token+1) - 1
	p := r.order[index]
	return p, p.first + token - r.starts[index]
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
