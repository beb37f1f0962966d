package frontend

import (
	"regexp"
	"strconv"

	"masklint/internal/source"
)

// sourceRange is a range as Yosys writes it, or a position as slang does.
type sourceRange struct {
	file       string
	start, end lineColumn
	hasEnd     bool
}

// lineColumn counts both from 1.
type lineColumn struct{ line, column int }

func (p lineColumn) offsetIn(file *source.File) int { return file.Line(p.line-1).Start + p.column - 1 }

var rangePattern = regexp.MustCompile(`([^|]+?):(\d+)[.:](\d+)(?:-(\d+)\.(\d+))?`)

// The groups of rangePattern.
const (
	rangeFile = iota + 1
	rangeLine
	rangeColumn
	rangeEndLine
	rangeEndColumn
)

// parseRanges reads ranges that are joined by |. It leaves out those on line 0, which are nowhere.
func parseRanges(src string) (ranges []sourceRange) {
	for _, match := range rangePattern.FindAllStringSubmatch(src, -1) {
		if match[rangeLine] == "0" {
			continue
		}
		ranges = append(ranges, sourceRange{
			file:   match[rangeFile],
			start:  lineColumn{line: number(match[rangeLine]), column: number(match[rangeColumn])},
			end:    lineColumn{line: number(match[rangeEndLine]), column: number(match[rangeEndColumn])},
			hasEnd: match[rangeEndLine] != "",
		})
	}
	return ranges
}

// number reads digits that a pattern has matched. None give 0, and too great a number is clamped later.
func number(digits string) int {
	value, _ := strconv.Atoi(digits)
	return value
}

// locateIn returns the places of those ranges whose files can be opened.
func locateIn(src string, open func(name string) (*source.File, error)) (spans []source.Span) {
	for _, found := range parseRanges(src) {
		file, err := open(found.file)
		if err == nil && found.hasEnd {
			spans = append(spans, file.Span(found.start.offsetIn(file), found.end.offsetIn(file)))
		}
	}
	return spans
}
