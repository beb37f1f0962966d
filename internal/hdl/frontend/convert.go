package frontend

import (
	"context"
	"regexp"
	"strings"

	"masklint/engine/rtlil"
	"masklint/internal/source"
	"masklint/internal/tools/yosys"
)

// languages holds the options under which a netlist is tried. The names of Verilog-2005 may be keywords
// of SystemVerilog, and a file's extension does not say which it holds.
var languages = []string{"-sv ", ""}

func conversion(text, language string) yosys.Job {
	return yosys.Job{
		Inputs:  map[string]string{stagedName: text},
		Outputs: []string{"design.json"},
		Script: "read_verilog " + language + "-noopt -noblackbox " + stagedName + "\n" +
			"hierarchy -top " + rootModule + "\nproc -noopt\nwrite_json design.json\n",
	}
}

// converted is what Yosys has written for a netlist that it could read.
type converted struct{ JSON, Log []byte }

// convert has Yosys read what is left of a Verilog netlist.
func (f *Frontend) convert(
	ctx context.Context, n *netlistText, top string,
) (modules map[string]*rtlil.Module, warnings []*source.Error, err error) {
	key := f.key(conversion(n.Text, strings.Join(languages, "|")))
	written := f.netlists.Get(key)
	if written == nil {
		written, err = f.tryLanguages(ctx, n, top)
		if err != nil {
			return nil, nil, err
		}
		f.netlists.Put(key, written)
	}
	modules, err = rtlil.Parse(written.JSON)
	return modules, n.selectsOutOfRange(written.Log), err
}

var boundsWarning = regexp.MustCompile(
	regexp.QuoteMeta(stagedName) + `:(\d+): Warning: Range .*out of bounds on signal .\\?(\S+)':`)

// selectsOutOfRange warns once for each net. Such a select is often of a net whose declaration is lost.
func (n *netlistText) selectsOutOfRange(log []byte) (warnings []*source.Error) {
	said := map[string]bool{}
	for _, match := range boundsWarning.FindAllStringSubmatch(string(log), -1) {
		if line, net := match[1], match[2]; !said[net] {
			said[net] = true
			message := "this selects bits that " + net + " is not declared to have" + outOfRange
			warnings = append(warnings, &source.Error{Span: n.lineAt(number(line)), Message: message})
		}
	}
	return warnings
}

func (f *Frontend) tryLanguages(ctx context.Context, n *netlistText, top string) (*converted, error) {
	var furthest conversionFailure
	for _, language := range languages {
		result, err := f.runner.Run(ctx, conversion(n.Text, language))
		if err != nil {
			return nil, err
		}
		f.elaborated.Add(1)
		if result.OK {
			return &converted{JSON: result.Outputs["design.json"], Log: result.Log}, nil
		}
		if failure := failureIn(string(result.Log)); furthest.reason == "" || failure.isBeyond(furthest) {
			furthest = failure
		}
	}
	return nil, source.Errorf(n.placeOf(furthest, top), "%.300s", furthest.reason)
}

// namedCell matches where Yosys's hierarchy pass, which gives no line, names a module and a cell in it.
var namedCell = regexp.MustCompile("(?:port |cell `)(?P<module>[^ .]+)\\.(?P<cell>[^ .']+)")

func (n *netlistText) placeOf(failure conversionFailure, top string) source.Span {
	if failure.line > 0 {
		return n.lineAt(failure.line)
	}
	if match := namedCell.FindStringSubmatch(failure.reason); match != nil {
		cell, _ := splitIndices(match[namedCell.SubexpIndex("cell")])
		if at := n.findName(match[namedCell.SubexpIndex("module")], cell); at.Known() {
			return at
		}
	}
	return n.findName(top, top)
}

// findName returns the first word of a name in a module, other than a pin's. It is unknown if there is none.
func (n *netlistText) findName(module, name string) source.Span {
	for _, s := range n.stretches {
		for i := s.first; s.unit != nil && s.unit.Name == module && i <= s.last; i++ {
			if s.Name(i) == name && s.Text(i-1) != "." {
				return s.at(i)
			}
		}
	}
	return source.Span{}
}

// conversionFailure is an error of Yosys. Its line is 0 if it names none.
type conversionFailure struct {
	line   int
	reason string
}

// isBeyond reports whether Yosys got further before this failure than before another. The reading that
// gets furthest is likely to be in the netlist's language.
func (c conversionFailure) isBeyond(other conversionFailure) bool {
	if other.isSyntax() == c.isSyntax() {
		return c.line > other.line
	}
	return other.isSyntax()
}

func (c conversionFailure) isSyntax() bool {
	return strings.HasPrefix(c.reason, "syntax error") || strings.Contains(c.reason, "SystemVerilog")
}

var errorLine = regexp.MustCompile(regexp.QuoteMeta(stagedName) + `:(\d+)`)

func failureIn(log string) (failure conversionFailure) {
	before, reason, _ := strings.Cut(log, "ERROR: ")
	failure.reason, _, _ = strings.Cut(reason, "\n")
	if match := errorLine.FindStringSubmatch(before[strings.LastIndex(before, "\n")+1:] + failure.reason); match != nil {
		failure.line = number(match[1])
	}
	return failure
}
