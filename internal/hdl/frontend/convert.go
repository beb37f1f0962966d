package frontend

import (
	"context"
	"fmt"
	"regexp"
	"strings"

	"masklint/internal/source"
	"masklint/internal/tools/yosys"
)

const readLiberty = "read_liberty -nooverwrite -ignore_miss_func -ignore_miss_dir -ignore_miss_data_latch" +
	" -ignore_buses -setattr " + libraryMark

// conversion logs the number of each file before it reads it, so that an error can be placed.
func conversion(netlist Netlist, text, top string) yosys.Job {
	job := yosys.Job{Inputs: map[string]string{stagedName: text}, Outputs: []string{"design.json"}}
	for i, library := range netlist.Libraries {
		job.Inputs[fmt.Sprint("library", i)] = library.Text
		job.Script += fmt.Sprintf("log -stderr reading %d\n%s library%[1]d\n", i, readLiberty)
	}
	job.Script += fmt.Sprintf("log -stderr reading %d\n", len(netlist.Libraries))
	if netlist.isJSON() {
		job.Script += "read_json " + stagedName + "\n"
	} else {
		job.Script += "read_verilog -sv -noopt -noblackbox " + stagedName + "\n"
		job.Script += "hierarchy -top " + top + "\nproc -noopt\n"
	}
	job.Script += "write_json design.json\n"
	return job
}

// convert has Yosys write JSON.
func (f *Frontend) convert(ctx context.Context, netlist Netlist, n *netlistText, top string) (string, error) {
	job := conversion(netlist, n.text, top)
	key := f.key(job)
	if text := f.netlists.Get(key); text != nil {
		return *text, nil
	}
	result, err := f.runner.Run(ctx, job)
	if err != nil {
		return "", err
	}
	f.elaborated.Add(1)
	if !result.OK {
		return "", placeConversionError(string(result.Log), netlist, n)
	}
	text := string(result.Outputs["design.json"])
	f.netlists.Put(key, &text)
	return text, nil
}

var (
	lastRead  = regexp.MustCompile(`(?s).*reading (\d+)\n`)
	errorLine = regexp.MustCompile(`(?:` + regexp.QuoteMeta(stagedName) + `:|on line )(\d+)`)
)

func placeConversionError(log string, netlist Netlist, n *netlistText) error {
	before, reason, _ := strings.Cut(log, "ERROR: ")
	reason, _, _ = strings.Cut(reason, "\n")
	line := numberIn(errorLine, before[strings.LastIndex(before, "\n")+1:]+reason)
	at := netlist.File.Line(line - 1)
	if read := numberIn(lastRead, log); read < len(netlist.Libraries) {
		at = netlist.Libraries[read].Line(line - 1)
	} else if n.text != netlist.File.Text {
		for _, start := range n.locate(fmt.Sprintf("%s:%d.1", stagedName, line)) {
			at = start.File.Line(start.File.LineOf(start.Start))
		}
	}
	return source.Errorf(at, "%.300s", reason)
}

// numberIn returns what the first group of a pattern matches, or 0.
func numberIn(pattern *regexp.Regexp, text string) int {
	match := pattern.FindStringSubmatch(text)
	if match == nil {
		return 0
	}
	return number(match[1])
}
