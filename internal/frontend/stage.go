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
	whole  map[*svscan.Unit]bool
	inline bool
	listed []*svscan.Outline
	// early files go before all others.
	early    map[*svscan.Outline]bool
	visited  map[*svscan.Outline]bool
	includes map[includeAt]*svscan.Outline
	included []*svscan.Outline
	// wanted holds each macro that staged text tests or, if true, expands.
	wanted   map[string]bool
	defined  map[string][]*svscan.Uses
	followed map[*svscan.Uses]bool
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

// newStage stages a module. With inline, its children are elaborated with it. The loose
// declarations of some files go before it.
func (x *index) newStage(units []*svscan.Unit, inline bool, loose []*svscan.Outline) (*stage, error) {
	s := &stage{index: x, inline: inline, whole: map[*svscan.Unit]bool{}, visited: map[*svscan.Outline]bool{}, early: map[*svscan.Outline]bool{},
		includes: map[includeAt]*svscan.Outline{}, defined: map[string][]*svscan.Uses{}, wanted: map[string]bool{svscan.AllMacros: false}, followed: map[*svscan.Uses]bool{}, staged: map[string]*stagedFile{}}
	for _, o := range loose {
		s.early[o] = true
		s.needFile(o)
	}
	s.need(units, true)
	s.needMacros()
	// Without a guard, a file that is both listed and included would declare its units twice.
	s.listed = slices.DeleteFunc(s.listed, func(o *svscan.Outline) bool {
		return slices.Contains(s.included, o) && o.Guard() == "" && len(o.Units) > 0
	})
	slices.SortFunc(s.listed, func(a, b *svscan.Outline) int { return s.rank(a) - s.rank(b) })
	for i, outline := range s.listed {
		s.render(fmt.Sprintf("f%d.sv", i), outline, false)
	}
	for i, outline := range s.included {
		s.render(fmt.Sprintf("i%d.svh", i), outline, true)
	}
	return s, errors.Join(s.errs...)
}

// rank keeps the order of the listing, on which macros depend. Packages may come in any order.
func (s *stage) rank(o *svscan.Outline) int {
	if s.early[o] {
		return s.order[o] - len(s.listing.Files) - len(s.listing.LibraryFiles)
	}
	return s.order[o]
}

func (s *stage) need(units []*svscan.Unit, whole bool) {
	for _, unit := range units {
		if had, ok := s.whole[unit]; ok && (had || !whole) {
			continue
		}
		s.whole[unit] = whole
		s.needFile(unit.Outline)
		if s.use(unit.Outline, &unit.Header); whole {
			s.use(unit.Outline, &unit.Body)
		}
	}
}

// needFile stages a listed file, without its units.
func (s *stage) needFile(o *svscan.Outline) {
	if _, listed := s.order[o]; listed && !slices.Contains(s.listed, o) {
		s.listed = append(s.listed, o)
	}
	s.enter(o)
}

func (s *stage) enter(o *svscan.Outline) {
	if s.visited[o] {
		return
	}
	s.visited[o] = true
	for name, uses := range o.Macros {
		s.defined[name] = append(s.defined[name], uses)
	}
	s.use(o, &o.Outside)
	// A unit that is left out keeps its definitions, and so the conditions round them.
	for i := 0; len(o.Macros) > 0 && i < len(o.Units); i++ {
		s.use(o, &svscan.Uses{Conditions: slices.Concat(o.Units[i].Header.Conditions, o.Units[i].Body.Conditions)})
	}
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
	for i, name := range slices.Concat(uses.Macros, uses.Conditions) {
		s.wanted[name] = s.wanted[name] || i < len(uses.Macros)
	}
	for _, name := range slices.Concat(uses.Packages, uses.Modules) {
		units, err := s.lookup(name)
		if s.errs = append(s.errs, err); units != nil {
			s.need(units, s.inline || len(units) > 1 || !units[0].Separable)
		}
	}
}

// needMacros stages what sets each wanted macro, up to the last staged file, since a macro reaches
// every later file. What it stages may want more.
func (s *stage) needMacros() {
	size := func() int { return len(s.listed) + len(s.included) + len(s.wanted) + len(s.followed) + len(s.whole) }
	for before := -1; before != size(); {
		before = size()
		last := 0
		for _, o := range s.listed {
			last = max(last, s.rank(o))
		}
		for _, name := range slices.Sorted(maps.Keys(s.wanted)) {
			s.needMacro(name, last)
		}
	}
}

func (s *stage) needMacro(name string, last int) {
	stageDefiner := func(d definer) {
		if s.needFile(d.listed); d.unit != nil {
			s.need([]*svscan.Unit{d.unit}, true)
		}
	}
	definers := s.macros[name]
	for _, d := range definers {
		if s.order[d.listed] <= last {
			stageDefiner(d)
		}
	}
	// One that is expanded, not just tested, may also come from a later file, as globs have no useful order.
	if _, given := s.listing.Defines[name]; s.wanted[name] && !given && s.defined[name] == nil && definers != nil {
		s.early[definers[0].listed] = true
		stageDefiner(definers[0])
	}
	for _, body := range s.defined[name] {
		if !s.followed[body] {
			s.followed[body] = true
			s.use(nil, body) // a macro's body has no includes
		}
	}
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
