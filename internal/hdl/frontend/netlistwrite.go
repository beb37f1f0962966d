package frontend

import (
	"cmp"
	"slices"
	"sort"
	"strings"

	"masklint/internal/hdl/preprocess"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// netlistText is a Verilog netlist as Yosys is to read it, with the way back to the user's tokens.
type netlistText struct {
	*source.File
	stretches []stretch
	// offsets holds where each token went, and starts the index there of each stretch's first.
	offsets []int32
	starts  []int
}

// edits gives some tokens another text.
type edits map[int]string

// writeNetlist joins some stretches, and ends them with a text that is no part of the user's.
func writeNetlist(stretches []stretch, appendix string) (*netlistText, error) {
	n := &netlistText{stretches: stretches}
	var text strings.Builder
	for _, s := range stretches {
		changes, err := rewritePorts(s)
		if err != nil {
			return nil, err
		}
		// This is the one directive that Yosys's reader both knows and needs.
		before, after := s.modes.OnlyNettype().Enclose()
		text.WriteString(before)
		n.write(&text, s, changes)
		text.WriteString(after)
	}
	text.WriteString(appendix)
	n.File = source.NewFile(stagedName, text.String())
	return n, nil
}

// write leaves out comments, and gives each line break as one byte.
func (n *netlistText) write(text *strings.Builder, s stretch, changes edits) {
	n.starts = append(n.starts, len(n.offsets))
	for i := s.first; i <= s.last; i++ {
		if i > s.first {
			text.WriteString(spaceFor(s.File.Text[s.Tokens[i-1].End:s.Tokens[i].Start]))
		}
		n.offsets = append(n.offsets, int32(text.Len()))
		if s.isSourceAttribute(i) {
			text.WriteString("written_")
		}
		text.WriteString(cmp.Or(changes[i], s.Text(i)))
	}
	text.WriteString("\n")
}

func spaceFor(gap string) string {
	switch {
	case gap == "":
		return ""
	case strings.ContainsAny(gap, "\r\n"):
		return "\n"
	}
	return " "
}

// isSourceAttribute finds the ranges that Yosys writes into a netlist. They would replace the cells' own.
func (s stretch) isSourceAttribute(i int) bool {
	return s.Text(i) == "src" && s.Text(i+1) == "=" && s.Is(i+2, svscan.String) &&
		slices.Contains([]string{"*", ","}, s.Text(i-1))
}

// originAt returns the last token that starts at or before an offset.
func (n *netlistText) originAt(offset int) preprocess.Origin {
	token := max(sort.Search(len(n.offsets), func(i int) bool { return int(n.offsets[i]) > offset })-1, 0)
	index := sort.SearchInts(n.starts, token+1) - 1
	s := n.stretches[index]
	return s.origin(s.first + token - n.starts[index])
}

func (n *netlistText) locate(src string) (spans []source.Span) {
	for _, found := range parseRanges(src) {
		e := extent{first: n.originAt(found.start.offsetIn(n.File))}
		e.last = e.first
		if found.hasEnd {
			e.last = n.originAt(found.end.offsetIn(n.File) - 1)
		}
		spans = append(spans, e.span())
	}
	return spans
}

// lineAt returns the user's line for a line of the text, which counts from 1.
func (n *netlistText) lineAt(line int) source.Span {
	start := n.originAt(n.Line(line - 1).Start).Span()
	return start.File.Line(start.File.LineOf(start.Start))
}
