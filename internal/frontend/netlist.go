package frontend

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"masklint/engine/lower"
	"masklint/engine/rtlil"
	"masklint/internal/cache"
	"masklint/internal/config"
	"masklint/internal/source"
	"masklint/internal/svscan"
	"masklint/internal/yosys"
)

// libraryMark is the attribute that tells the cells of a library from the netlist's own modules.
const libraryMark = "masklint_library"

// ReadNetlist reads a target from a netlist, in Yosys's JSON or in structural Verilog, and from the
// Liberty files that describe its cells.
func (f *Frontend) ReadNetlist(ctx context.Context, files source.FS, netlist *source.File, libraries []*source.File, target *config.Target) (*Design, error) {
	d := &Design{Modules: map[*lower.Template]*Module{}, Outlines: map[string]*svscan.Outline{}}
	// The ranges in JSON are followed where their files are found; otherwise a finding stands at the netlist's name.
	top := Module{At: target.At("netlist"), flat: true, Locate: func(src string) []source.Span {
		return locateIn(src, func(name string) (*source.File, error) {
			return files.Read(source.Resolve(filepath.Dir(netlist.Path), name))
		})
	}}
	job, text, declared := yosys.Job{Inputs: map[string]string{"netlist": netlist.Text}, Outputs: []string{"design.json"}}, netlist.Text, map[string]source.Span{}
	for i, library := range libraries {
		job.Inputs[fmt.Sprint("library", i)] = library.Text
		job.Script += fmt.Sprintf("log -stderr reading %d\nread_liberty -nooverwrite -ignore_miss_func -ignore_miss_dir -ignore_miss_data_latch -ignore_buses -setattr %s library%[1]d\n", i, libraryMark)
	}
	job.Script += fmt.Sprintf("log -stderr reading %d\n", len(libraries))
	if strings.HasSuffix(netlist.Path, ".json") || strings.HasPrefix(strings.TrimSpace(text), "{") {
		job.Script += "read_json netlist\n"
	} else {
		outline := f.Outline(netlist)
		if err := checkStructural(outline, target); err != nil {
			return nil, err
		}
		for _, unit := range outline.Units {
			declared[unit.Name] = unit.NameSpan()
		}
		d.Outlines[netlist.Path], top.At = outline, declared[target.Top]
		top.Locate = func(src string) []source.Span {
			return locateIn(src, func(string) (*source.File, error) { return netlist, nil })
		}
		job.Script += "read_verilog -sv -noopt -noblackbox netlist\nhierarchy -top " + target.Top + "\nproc -noopt\n"
	}
	if job.Script += "write_json design.json\n"; libraries != nil || len(declared) > 0 {
		converted, err := f.convert(ctx, job, append(libraries[:len(libraries):len(libraries)], netlist))
		if err != nil {
			return nil, err
		}
		text = *converted
	}
	modules, err := rtlil.Parse([]byte(text))
	if err != nil {
		at := 0
		if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
			at = int(syntax.ByteOffset)
		}
		return nil, source.Errorf(netlist.Span(at, at), "%v", err)
	}
	templates, err := lowerFrom(modules, target.Top, false)
	if err != nil {
		return nil, top.place(err)
	}
	bodies := map[string]*lower.Body{}
	for name, t := range templates {
		m := top
		if m.Name = name; declared[name].Known() {
			m.At = declared[name]
		}
		for _, child := range t.Children {
			if len(modules[name].Cells[child.Cell].Parameters) > 0 {
				return nil, m.place(&lower.Error{Template: t, Cell: child.Cell, Message: "the parameters of " + child.Name + " were never applied; run Yosys's hierarchy pass first"})
			}
		}
		bodies[name], d.Modules[t] = &lower.Body{Template: t}, &m
		if modules[name].Attributes.Bool(libraryMark) && name != target.Top {
			t.MakeLibraryCell()
		}
	}
	for _, b := range bodies {
		for _, child := range b.Template.Children {
			b.Children = append(b.Children, bodies[child.Type])
		}
	}
	d.Top = bodies[target.Top]
	return d, nil
}

// checkStructural lets only a plain name into the script, and nothing that would read another file.
func checkStructural(o *svscan.Outline, target *config.Target) error {
	for i := range o.Tokens {
		if o.Text(i) == "`include" || strings.HasPrefix(o.Text(i), "$readmem") {
			return source.Errorf(o.Span(i, i), "a netlist is one file; list one that reads others under [sources]")
		}
	}
	for _, unit := range o.Units {
		if unit.Name == target.Top && svscan.IsIdentifier(target.Top) {
			return nil
		}
	}
	return source.Errorf(target.At("top"), "the netlist declares no module %s", target.Top)
}

var (
	lastRead  = regexp.MustCompile(`(?s).*reading (\d+)\n`)
	errorLine = regexp.MustCompile(`(?:netlist:|on line )(\d+)`)
)

// convert has Yosys write JSON. inputs are the files in the order in which the job reads them.
func (f *Frontend) convert(ctx context.Context, job yosys.Job, inputs []*source.File) (*string, error) {
	key := f.key(job)
	if text := f.netlists.Get(key); text != nil {
		return text, nil
	}
	result, err := f.runner.Run(ctx, job)
	if err != nil {
		return nil, err
	}
	if f.elaborated.Add(1); result.OK {
		f.netlists.Put(key, new(string(result.Outputs["design.json"])))
		return f.netlists.Get(key), nil
	}
	log := string(result.Log)
	before, reason, _ := strings.Cut(log, "ERROR: ")
	reason, _, _ = strings.Cut(reason, "\n")
	number := func(pattern *regexp.Regexp, text string) int {
		n, _ := strconv.Atoi(append(pattern.FindStringSubmatch(text), "", "")[1])
		return n
	}
	file := inputs[min(number(lastRead, log), len(inputs)-1)]
	return nil, source.Errorf(file.Line(number(errorLine, before[strings.LastIndex(before, "\n")+1:]+reason)-1), "%.300s", reason)
}

func (f *Frontend) key(job yosys.Job) string {
	return cache.Key(f.runner.Version(), fmt.Sprintf("%q", job))
}

func locateIn(src string, open func(name string) (*source.File, error)) (spans []source.Span) {
	for _, match := range sourceRange.FindAllStringSubmatch(src, -1) {
		file, err := open(match[1])
		if err != nil || match[4] == "" || match[2] == "0" {
			continue
		}
		offset := func(line, column string) int {
			l, _ := strconv.Atoi(line)
			c, _ := strconv.Atoi(column)
			return file.Line(l-1).Start + c - 1
		}
		spans = append(spans, file.Span(offset(match[2], match[3]), offset(match[4], match[5])))
	}
	return spans
}
