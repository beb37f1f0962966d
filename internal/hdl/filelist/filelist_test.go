package filelist_test

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"masklint/internal/hdl/filelist"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

type tree = map[string]string

// readList expands the filelist all.f of a folder, in which the variable RTL is set to rtl.
func readList(dir string) (*filelist.Listing, error) {
	return filelist.List(source.Disk{}, filelist.Sources{
		Root:      filelist.Root{Dir: dir, Variables: map[string]filelist.Value{"RTL": {Text: "rtl"}}},
		Filelists: []filelist.Value{{Text: "all.f"}},
	})
}

// requirePaths compares paths with those that want names from dir, parted by blanks.
func requirePaths(t *testing.T, dir string, paths []string, want string) {
	t.Helper()
	var names []string
	for _, path := range paths {
		names = append(names, source.Relative(dir, path))
	}
	if got := strings.Join(names, " "); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAFilelistGivesFilesFoldersAndMacros(t *testing.T) {
	dir := testkit.Project(t, tree{
		"all.f": `-sv -timescale 1ns/1ps // not.sv
			+incdir+inc+$RTL +define+A+B=+C=3
			first.sv -F ip/ip.f /* nor.sv */ "${RTL}/last.sv"`,
		"ip/ip.f":  "ip.sv",
		"ip/ip.sv": "",
	})
	listing, err := readList(dir)
	testkit.Must(t, err)
	requirePaths(t, dir, listing.Files, "first.sv ip/ip.sv rtl/last.sv")
	requirePaths(t, dir, listing.IncludeDirs, "inc rtl")
	requirePaths(t, dir, listing.Filelists, "all.f ip/ip.f")
	if !maps.Equal(listing.Defines, map[string]string{"A": "1", "B": "", "C": "3"}) {
		t.Errorf("defined: %v", listing.Defines)
	}
}

func TestLibrariesComeByOptionThenByExtension(t *testing.T) {
	dir := testkit.Project(t, tree{
		"all.f":         "-y lib -v cells.v +libext+.sv+.v",
		"lib/a.v":       "",
		"lib/b.sv":      "",
		"lib/notes.txt": "",
	})
	listing, err := readList(dir)
	testkit.Must(t, err)
	var paths []string
	for _, library := range listing.Libraries {
		paths = append(paths, library.Path)
	}
	requirePaths(t, dir, paths, "lib/b.sv lib/a.v cells.v")
}

func TestTheOptionDecidesBetweenTwoFilesOfOneName(t *testing.T) {
	for option, want := range map[string]string{"-f": "m.sv", "-F": "ip/m.sv"} {
		dir := testkit.Project(t, tree{
			"all.f":   option + " ip/ip.f",
			"ip/ip.f": "m.sv",
			"m.sv":    "one",
			"ip/m.sv": "other",
		})
		listing, err := readList(dir)
		testkit.Must(t, err)
		requirePaths(t, dir, listing.Files, want)
		if len(listing.Warnings) != 1 {
			t.Errorf("%s: warnings %v, want one", option, listing.Warnings)
		}
	}
}

func TestABadWordIsRefusedWhereItStands(t *testing.T) {
	for text, want := range map[string]string{
		"a.sv -nonsense":       "all.f:1:6: unknown filelist option -nonsense",
		"-f all.f":             "all.f:1:4: the filelist includes itself",
		"a.sv -y":              "-y needs an argument",
		"+define+1A":           `all.f:1:1: define "1A" must be an identifier`,
		"$MASKLINT_UNSET/a.sv": "all.f:1:1: variable MASKLINT_UNSET is set neither",
	} {
		_, err := readList(testkit.Project(t, tree{"all.f": text}))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestGlobsPassOverHiddenFoldersAndRingsOfLinks(t *testing.T) {
	dir := testkit.Project(t, tree{"a.sv": "", "[b].v": "", "rtl/c.sv": "", ".git/d.sv": ""})
	testkit.Must(t, os.Symlink("..", filepath.Join(dir, "rtl", "up")))
	for pattern, want := range map[string]string{
		"*.sv":                          "a.sv",
		"*/*.sv":                        "rtl/c.sv",
		"**/*.sv":                       "a.sv rtl/c.sv",
		filelist.EscapePattern("[b].v"): "[b].v",
	} {
		sources := filelist.Sources{Root: filelist.Root{Dir: dir}, Files: []filelist.Value{{Text: pattern}}}
		listing, err := filelist.List(source.Disk{}, sources)
		testkit.Must(t, err)
		requirePaths(t, dir, listing.Files, want)
	}
}
