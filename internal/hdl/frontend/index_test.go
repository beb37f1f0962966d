package frontend

import (
	"io/fs"
	"testing"

	"masklint/internal/hdl/filelist"
	"masklint/internal/source"
)

// countingFiles holds texts by path, and counts how often one is read.
type countingFiles struct {
	source.FS
	texts map[string]string
	reads int
}

func (c *countingFiles) Read(path string) (*source.File, error) {
	c.reads++
	text, exists := c.texts[path]
	if !exists {
		return nil, fs.ErrNotExist
	}
	return source.NewFile(path, text), nil
}

func mustIndex(t *testing.T, f *Frontend, files source.FS, listing *filelist.Listing, top string) *index {
	t.Helper()
	x, err := f.indexFor(files, listing, top)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func TestTwoListingsInTurnAreEachReadOnce(t *testing.T) {
	files := &countingFiles{texts: map[string]string{"/m.sv": "module a; endmodule module b; endmodule"}}
	before := &filelist.Listing{Files: []string{"/m.sv"}}
	after := &filelist.Listing{Files: []string{"/m.sv"}}
	f := New(nil, nil)
	for _, top := range []string{"a", "b"} {
		mustIndex(t, f, files, before, top)
		mustIndex(t, f, files, after, top)
	}
	if files.reads != 2 {
		t.Errorf("the file was read %d times, want 2", files.reads)
	}
}

func TestTheLibraryOfOneTargetDoesNotReachAnother(t *testing.T) {
	files := &countingFiles{texts: map[string]string{
		"/m.sv": "module a; first u(); endmodule module b; second u(); endmodule",
		"/1.v":  "`define FIRST\nlocalparam K = 1; module first; endmodule",
		"/2.v":  "`ifndef FIRST\nmodule second; endmodule\n`endif",
	}}
	listing := &filelist.Listing{
		Files:     []string{"/m.sv"},
		Libraries: []filelist.Library{{Path: "/1.v"}, {Path: "/2.v"}},
	}
	f := New(nil, nil)
	if a := mustIndex(t, f, files, listing, "a"); a.units["first"] == nil || a.suppliers("K") == nil {
		t.Error("a lacks its library")
	}
	b := mustIndex(t, f, files, listing, "b")
	if b.units["first"] != nil || b.suppliers("K") != nil || b.units["second"] == nil {
		t.Error("b sees the module, the declaration or the macro of a's library")
	}
}
