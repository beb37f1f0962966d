package frontend

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"masklint/internal/source"
	"masklint/internal/svscan"
)

// stage is the least text that elaborates one module, under generated names. Comments, spacing
// and other modules are left out, so that editing them changes nothing here; and no name of the
// user's reaches Yosys outside SystemVerilog text.
type stage struct {
	*index
	// whole is true for a unit that is staged in full, and false for a child of which only the header is.
	whole    map[*svscan.Unit]bool
	inline   bool
	listed   []*svscan.Outline
	visited  map[*svscan.Outline]bool
	includes map[includeAt]*svscan.Outline
	included []*svscan.Outline
	defined  map[string][]*svscan.Uses
	used     map[string]bool
	staged   map[string]*stagedFile
	errs     []error
}

type includeAt struct {
	outline *svscan.Outline
	token   int
}

// stagedFile maps a staged text back to the tokens it came from.
type stagedFile struct {
	text    *source.File
	outline *svscan.Outline
	offsets []int
	tokens  []int
}

// newStage stages a module. With inline, its children are elaborated with it.
func (x *index) newStage(units []*svscan.Unit, inline bool) (*stage, error) {
	s := &stage{index: x, inline: inline, whole: map[*svscan.Unit]bool{}, visited: map[*svscan.Outline]bool{},
		includes: map[includeAt]*svscan.Outline{}, defined: map[string][]*svscan.Uses{}, used: map[string]bool{}, staged: map[string]*stagedFile{}}
	s.need(units, true)
	s.listed = slices.DeleteFunc(s.listed, func(o *svscan.Outline) bool { return slices.Contains(s.included, o) })
	for i, outline := range s.listed {
		s.render(fmt.Sprintf("f%d.sv", i), outline, false)
	}
	for i, outline := range s.included {
		s.render(fmt.Sprintf("i%d.svh", i), outline, true)
	}
	return s, errors.Join(s.errs...)
}

func (s *stage) need(units []*svscan.Unit, whole bool) {
	for _, unit := range units {
		if had, ok := s.whole[unit]; ok && (had || !whole) {
			continue
		}
		s.whole[unit] = whole
		s.needFile(unit.Outline, func() {
			if s.use(unit.Outline, &unit.Header); whole {
				s.use(unit.Outline, &unit.Body)
			}
		})
	}
}

// needFile lists a file after those that it needs.
func (s *stage) needFile(o *svscan.Outline, more func()) {
	first := s.enter(o)
	if more(); first {
		s.listed = append(s.listed, o)
	}
}

func (s *stage) enter(o *svscan.Outline) (first bool) {
	if s.visited[o] {
		return false
	}
	s.visited[o] = true
	for name, uses := range o.Macros {
		s.defined[name] = append(s.defined[name], uses)
	}
	s.use(o, &o.Outside)
	return true
}

func (s *stage) use(o *svscan.Outline, uses *svscan.Uses) {
	for _, token := range uses.Includes {
		header, err := s.include(o, token)
		if s.errs = append(s.errs, err); header == nil {
			continue
		}
		if s.includes[includeAt{o, token}] = header; !slices.Contains(s.included, header) {
			s.included = append(s.included, header)
			s.enter(header)
			s.need(header.Units, true)
		}
	}
	// Simulators let a macro reach every later file, so its definition is looked for in all of them.
	for _, name := range slices.Concat(uses.Macros, uses.Conditions) {
		if _, given := s.listing.Defines[name]; !given && s.defined[name] == nil && s.macros[name] != nil {
			s.needFile(s.macros[name], func() {})
		}
		if !s.used[name] && s.defined[name] != nil {
			s.used[name] = true
			for _, body := range s.defined[name] {
				s.use(o, body)
			}
		}
	}
	for _, name := range slices.Concat(uses.Packages, uses.Modules) {
		units, err := s.lookup(name)
		if s.errs = append(s.errs, err); units != nil {
			s.need(units, s.inline || len(units) > 1 || !units[0].Separable)
		}
	}
}

var conditional = map[string]int{"`ifdef": 2, "`ifndef": 2, "`elsif": 2, "`undef": 2, "`else": 1, "`endif": 1}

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
		fmt.Fprintf(&defines, "`define %s %s\n", name, value)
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
