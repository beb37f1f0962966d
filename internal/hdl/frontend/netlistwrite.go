package frontend

import (
	"cmp"
	"slices"
	"sort"
	"strings"

	"masklint/internal/hdl/preprocess"
	"masklint/internal/hdl/structural"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// netlistText is a text that was written from the tokens of a netlist, with the way back to them.
type netlistText struct {
	// File is nil until the text is written.
	*source.File
	stretches []stretch
	tokens    []writtenToken
}

// writtenToken says at which offset a token of a stretch went.
type writtenToken struct{ offset, stretch, token int32 }

// netlistWriter collects such a text.
type netlistWriter struct {
	strings.Builder
	tokens []writtenToken
}

func (n *netlistText) take(w *netlistWriter) {
	n.File = source.NewFile(stagedName, w.String())
	n.tokens = w.tokens
}

// edits gives some tokens another text.
type edits map[int]string

func (s stretch) allTokens() []structural.Range {
	return []structural.Range{{First: s.first, Last: s.last}}
}

// withPlainPorts returns the stretch, or a copy in which assignments have taken the place of port expressions.
func (s stretch) withPlainPorts() (stretch, error) {
	changes, err := rewritePorts(s)
	if err != nil || len(changes) == 0 {
		return s, err
	}
	var out netlistWriter
	out.write(0, s, s.allTokens(), changes)
	text := &netlistText{stretches: []stretch{s}}
	text.take(&out)
	o := svscan.Scan(text.File)
	if len(o.Units) == 0 {
		return s, source.Errorf(s.at(s.unit.NameAt), "the ports of this module cannot be read")
	}
	origin := func(token int) preprocess.Origin { return text.originAt(o.Tokens[token].Start()) }
	return stretch{Outline: o, last: len(o.Tokens) - 1, unit: o.Units[0], origin: origin, modes: s.modes}, nil
}

// write adds some tokens of a stretch, without comments. It keeps a line for each line that has tokens, even if none
// of them is wanted: Yosys names cells after their lines, and sorts them by name.
func (w *netlistWriter) write(index int, s stretch, wanted []structural.Range, changes edits) {
	next := s.first
	for _, r := range wanted {
		if next < r.First {
			w.WriteString(" ")
		}
		for ; next <= r.Last; next++ {
			space := s.spaceBefore(next)
			if next >= r.First || space == "\n" {
				w.WriteString(space)
			}
			if next < r.First {
				continue
			}
			w.tokens = append(w.tokens, writtenToken{offset: int32(w.Len()), stretch: int32(index), token: int32(next)})
			if s.isSourceAttribute(next) {
				w.WriteString("written_")
			}
			w.WriteString(cmp.Or(changes[next], s.Text(next)))
		}
	}
	w.WriteString("\n")
}

func (s stretch) spaceBefore(token int) string {
	if token == s.first {
		return ""
	}
	return s.ShortGap(token)
}

// isSourceAttribute finds the ranges that Yosys writes into a netlist. They would replace the cells' own.
func (s stretch) isSourceAttribute(i int) bool {
	return s.Text(i) == "src" && s.Text(i+1) == "=" && s.Is(i+2, svscan.String) &&
		slices.Contains([]string{"*", ","}, s.Text(i-1))
}

// originAt returns the last token that starts at or before an offset.
func (n *netlistText) originAt(offset int) preprocess.Origin {
	after := sort.Search(len(n.tokens), func(i int) bool { return int(n.tokens[i].offset) > offset })
	written := n.tokens[max(after-1, 0)]
	return n.stretches[written.stretch].origin(int(written.token))
}

// locate takes the Src of a cell that either reader made.
func (n *netlistText) locate(src string) (spans []source.Span) {
	if text, name, found := structural.Place(src); found {
		s := n.stretches[text]
		return []source.Span{extent{first: s.origin(name), last: s.origin(s.Closing(name + 1))}.span()}
	}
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
	written := n.Line(line - 1)
	start := n.originAt(written.End - len(strings.TrimLeft(written.Text(), " "))).Span()
	return start.File.Line(start.File.LineOf(start.Start))
}
