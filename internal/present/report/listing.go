package report

import (
	"maps"
	"slices"

	"masklint/internal/source"
)

// contextLines is how many lines a listing has on each side of a finding.
const contextLines = 12

// mark is where a card's finding stands.
type mark struct {
	source.Span
	card card
}

// Listing is what a page shows of one file.
type Listing struct {
	Path, Digest string
	Lines        []sourceLine
}

type sourceLine struct {
	Number                int
	Before, Marked, After string
	Cards                 []card
	// Gap is set if the line before is left out.
	Gap bool
}

// Inputs returns each file's hash and, round its findings, its text.
func (p *Page) Inputs() (listings []Listing) {
	for _, path := range slices.Sorted(maps.Keys(p.inputs)) {
		file := p.inputs[path]
		listings = append(listings, Listing{
			Path:   source.Relative(p.dir, path),
			Digest: file.Digest(),
			Lines:  linesNear(file, p.marks[file]),
		})
	}
	for _, path := range slices.Sorted(maps.Keys(p.digests)) {
		listings = append(listings, Listing{Path: source.Relative(p.dir, path), Digest: p.digests[path]})
	}
	return listings
}

func linesNear(file *source.File, marks []mark) (lines []sourceLine) {
	marksOn := map[int][]mark{}
	shown := map[int]bool{}
	for _, m := range marks {
		index := file.LineOf(m.Start)
		marksOn[index] = append(marksOn[index], m)
		for near := max(index-contextLines, 0); near <= min(index+contextLines, file.Lines()-1); near++ {
			shown[near] = true
		}
	}
	for _, index := range slices.Sorted(maps.Keys(shown)) {
		line := markLine(file.Line(index), marksOn[index])
		line.Number = index + 1
		line.Gap = index > 0 && !shown[index-1]
		lines = append(lines, line)
	}
	return lines
}

// markLine marks a line from the start of its first mark to the end of its last.
func markLine(whole source.Span, marks []mark) sourceLine {
	var cards []card
	start, end := whole.End, whole.Start
	for _, m := range marks {
		cards = append(cards, m.card)
		start = min(start, m.Start)
		end = max(end, min(m.End, whole.End))
	}
	end = max(start, end)
	text := whole.File.Text
	return sourceLine{
		Before: text[whole.Start:start],
		Marked: text[start:end],
		After:  text[end:whole.End],
		Cards:  cards,
	}
}
