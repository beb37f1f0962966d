package frontend

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"masklint/internal/source"
	"masklint/internal/svscan"
)

// stagedFile maps a staged text back to the tokens it came from.
type stagedFile struct {
	text    *source.File
	outline *svscan.Outline
	offsets []int
	tokens  []int
}

// noMemoryFile goes before the first argument of $readmem, and so replaces it.
const noMemoryFile = `1 ? "($readmem is not supported)" : `

var readsMemory = regexp.MustCompile(`\$readmem[bh]\s*\(`)

// confine spoils what would read a file that was not staged, and so is in no cache key. The front
// end then reports it, unless a condition skips it.
func confine(text string) string {
	text = readsMemory.ReplaceAllStringFunc(text, func(call string) string { return call + noMemoryFile })
	return strings.ReplaceAll(text, "`include", "`include_of_a_computed_name")
}

var conditional = map[string]int{"`ifdef": 2, "`ifndef": 2, "`elsif": 2, "`undef": 2, "`undefineall": 1, "`else": 1, "`endif": 1}

func (s *stage) render(name string, o *svscan.Outline, everything bool) {
	file := &stagedFile{outline: o}
	var text strings.Builder
	previous := -1
	emit := func(i int, word string) {
		if previous >= 0 {
			if gap := o.File.Text[o.Tokens[previous].End:o.Tokens[i].Start]; previous != i-1 || strings.ContainsAny(gap, "\r\n") {
				text.WriteByte('\n')
			} else if gap != "" {
				text.WriteByte(' ')
			}
		}
		file.offsets, file.tokens, previous = append(file.offsets, text.Len()), append(file.tokens, i), i
		text.WriteString(word)
	}
	units, keep := o.Units, 0
	for i, token := range o.Tokens {
		if len(units) > 0 && units[0].Last < i {
			units = units[1:]
		}
		word, whole, needed := o.Text(i), true, true
		if !everything && len(units) > 0 && units[0].First <= i {
			whole, needed = s.whole[units[0]]
		}
		keep = max(keep-1, conditional[word])
		if header := s.includes[includeAt{o, i}]; header != nil {
			word = fmt.Sprintf(`"i%d.svh"`, slices.Index(s.included, header))
		} else if o.Text(i-1) == "`include" && strings.Contains(word, "..") {
			word = `"missing/` + strings.TrimPrefix(word, `"`)
		} else if token.Kind == svscan.Define || token.Kind == svscan.Directive && !o.Is(i+1, svscan.String) {
			word = confine(word)
		} else if word == "(" && strings.HasPrefix(o.Text(i-1), "$readmem") {
			word += noMemoryFile
		}
		switch {
		case whole, keep > 0, token.Kind == svscan.Define, token.Kind == svscan.Pragma, needed && i <= units[0].HeaderEnd:
			emit(i, word)
		case needed && i == units[0].Last:
			emit(i, "endmodule")
		}
	}
	file.text = source.NewFile(name, text.String()+"\n")
	s.staged[name] = file
}

// job returns the files to write, and the arguments that name them and the black boxes.
func (s *stage) job() (inputs map[string]string, arguments string, err error) {
	var defines strings.Builder
	for _, name := range slices.Sorted(maps.Keys(s.listing.Defines)) {
		value := s.listing.Defines[name]
		if !svscan.IsIdentifier(name) || strings.ContainsAny(value, "\r\n") || strings.HasSuffix(value, `\`) {
			return nil, "", fmt.Errorf("define %q must be an identifier, with a value of one line", name)
		}
		fmt.Fprintf(&defines, "`define %s %s\n", name, confine(value))
	}
	inputs, arguments = map[string]string{"defines.sv": defines.String()}, "defines.sv"
	for name, file := range s.staged {
		inputs[name] = file.text.Text
	}
	for i := range s.listed {
		arguments += fmt.Sprintf(" f%d.sv", i)
	}
	var boxes []string
	for unit, whole := range s.whole {
		if !whole && !svscan.IsIdentifier(unit.Name) {
			return nil, "", source.Errorf(unit.NameSpan(), "a module with an escaped name is not supported")
		} else if !whole {
			boxes = append(boxes, " --blackboxed-module "+unit.Name)
		}
	}
	slices.Sort(boxes)
	return inputs, arguments + strings.Join(boxes, ""), nil
}

var sourceRange = regexp.MustCompile(`([^|]+?):(\d+)[.:](\d+)(?:-(\d+)\.(\d+))?`)

// locate turns Yosys's ranges, joined by |, into places in the user's files.
func (s *stage) locate(src string) (spans []source.Span) {
	for _, match := range sourceRange.FindAllStringSubmatch(src, -1) {
		file := s.staged[match[1][strings.LastIndex(match[1], "/")+1:]]
		if file == nil || len(file.tokens) == 0 {
			continue
		}
		first := file.token(match[2], match[3], 0)
		last := first
		if match[4] != "" {
			last = max(file.token(match[4], match[5], -1), first)
		}
		spans = append(spans, file.outline.Span(first, last))
	}
	return spans
}

func (f *stagedFile) token(line, column string, nudge int) int {
	l, _ := strconv.Atoi(line)
	c, _ := strconv.Atoi(column)
	after, _ := slices.BinarySearch(f.offsets, f.text.Line(l-1).Start+c+nudge)
	return f.tokens[max(after-1, 0)]
}
