package bench_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"masklint/incremental"
	"masklint/internal/present/finding"
	"masklint/internal/project/config"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

const (
	listedFiles   = 3000
	listedTargets = 10
)

// manyFiles returns a project of small modules in one folder, whose sources are named by some TOML.
func manyFiles(b *testing.B, sources string) string {
	const module = `module m%d ((* masklint = "shares a" *) input [1:0] a, output y); assign y = ~a[0]; endmodule`
	var filelist, targets strings.Builder
	files := map[string]string{}
	for i := range listedFiles {
		name := fmt.Sprintf("rtl/m%d.sv", i)
		files[name] = fmt.Sprintf(module, i)
		fmt.Fprintln(&filelist, name)
	}
	for i := range listedTargets {
		fmt.Fprintf(&targets, "[[target]]\ntop = \"m%d\"\n", i)
	}
	files["files.f"] = filelist.String()
	files[config.FileName] = sources + "\n" + targets.String()
	return testkit.Project(b, files)
}

// silentView shows nothing. Its key is new for each run, so that no whole report is repeated.
type silentView struct{ runs int }

func (v *silentView) Begin(string) string {
	v.runs++
	return fmt.Sprint(v.runs)
}

func (*silentView) Target(source.FS, *incremental.Design, *finding.Target) (string, error) {
	return "", nil
}

func (*silentView) End() (string, error)                         { return "", nil }
func (*silentView) Activity(string)                              {}
func (*silentView) Remark(source.Span, finding.Severity, string) {}

// BenchmarkListing checks a project whose modules are all elaborated and decided already, so that
// what is left is finding and reading its files.
func BenchmarkListing(b *testing.B) {
	for _, way := range []struct{ name, sources string }{
		{name: "glob", sources: `sources.files = ["rtl/*.sv"]`},
		{name: "filelist", sources: `sources.filelists = ["files.f"]`},
	} {
		b.Run(way.name, func(b *testing.B) {
			workspace := testkit.Workspace(b)
			view := &silentView{}
			request := incremental.Request{Dir: manyFiles(b, way.sources)}
			check := func() {
				files := incremental.NewSnapshot(nil, nil)
				status, err := workspace.Report(b.Context(), files, request, view, io.Discard)
				if err != nil || status != incremental.NothingOpen {
					b.Fatal(status, err)
				}
			}
			check()
			for b.Loop() {
				check()
			}
		})
	}
}
