package filelist_test

import (
	"fmt"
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
		Root: filelist.Root{Dir: dir, Variables: map[string]filelist.Value{
			"RTL":     {Text: "rtl"},
			"OPTIONS": {Text: "-sv +define+A=2"},
			"NOTHING": {},
		}},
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
		"a.sv -nonsense":            "all.f:1:6: unknown filelist option -nonsense",
		"-f all.f":                  "all.f:1:4: the filelist includes itself",
		"a.sv -y":                   "-y needs an argument",
		"-f +define+A":              "all.f:1:1: -f needs an argument",
		"a.sv\n-f gone.f":           "all.f:2:4: cannot read gone.f",
		"+libextra+.v":              "all.f:1:1: unknown filelist option +libextra+.v",
		"+libext.v":                 "all.f:1:1: unknown filelist option",
		"+define A":                 "all.f:1:1: unknown filelist option",
		"+defines+A":                "all.f:1:1: unknown filelist option",
		"+define+A=$MASKLINT_UNSET": "all.f:1:1: variable MASKLINT_UNSET is set neither",
		"a.sv /* b.sv":              "all.f:1:6: this comment does not end",
		"+incdir+\"a b\nc.sv\"":     "all.f:1:9: this quotation does not end",
		"a.sv\nrtl/*.sv":            "all.f:2:1: no file matches rtl/*.sv",
		"-sfcu":                     "all.f:1:1: -sfcu keeps each file's macros from the next",
		"--language 1364-1995":      "all.f:1:12: 1364-1995 asks for other rules",
		"-libmap lib.map":           "all.f:1:1: -libmap changes which module",
		"-top lib.cfg:config":       "all.f:1:6: lib.cfg:config changes which module",
		"-defparam W":               "all.f:1:11: a parameter is set as NAME=VALUE",
		"+define+1A":                `all.f:1:1: define "1A" must be an identifier`,
		"$MASKLINT_UNSET/a.sv":      "all.f:1:1: variable MASKLINT_UNSET is set neither",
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

// mustRead reads a filelist with each kind of line break, beside some files.
func mustRead(t *testing.T, text string, check func(dir string, listing *filelist.Listing)) {
	t.Helper()
	for _, lineBreak := range []string{"\n", "\r\n"} {
		dir := testkit.Project(t, tree{
			"all.f":     strings.ReplaceAll(text, "\n", lineBreak),
			"rtl/a.sv":  "",
			"rtl/b.sv":  "",
			"rtl/[c].v": "",
			"ip/ip.f":   "*.v",
			"ip/ip.v":   "",
		})
		listing, err := readList(dir)
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		check(dir, listing)
	}
}

func TestPathsAsToolsWriteThem(t *testing.T) {
	for text, want := range map[string]string{
		`rtl\a.sv .\rtl\b.sv %RTL%\c.sv`:                           "rtl/a.sv rtl/b.sv rtl/c.sv",
		"a.sv \\\n b.sv\\ \nc.sv \\":                               "a.sv b.sv c.sv",
		`"#a.sv" 'b c.sv' "d e"/f.sv g\ h.sv it's.sv`:              "#a.sv b c.sv d e/f.sv g h.sv it's.sv",
		"-- x.sv\n--\nrtl//a.sv// y.sv\nb.sv/* z.sv */ # \\\nc.sv": "rtl/a.sv b.sv c.sv",
		"$(RTL)/a.sv $env(RTL)/b.sv ${MASKLINT_UNSET:-ip}/ip.v":    "rtl/a.sv rtl/b.sv ip/ip.v",
		"rtl/*.sv $RTL/[c].v **/i?.v":                              "rtl/a.sv rtl/b.sv rtl/[c].v ip/ip.v",
		"-F ip/*.f":                                                "ip/ip.v",
		"ip/ip.f dpi.cpp waivers.vlt $NOTHING":                     "ip/ip.v",
	} {
		mustRead(t, text, func(dir string, listing *filelist.Listing) { requirePaths(t, dir, listing.Files, want) })
	}
}

func TestAQuotedPathIsNoComment(t *testing.T) {
	mustRead(t, `"//server/a.sv"`, func(_ string, listing *filelist.Listing) {
		if len(listing.Files) != 1 {
			t.Errorf("listed: %q", listing.Files)
		}
	})
}

func TestIgnoredOptionsSwallowOnlyTheirArguments(t *testing.T) {
	for _, options := range []string{
		"-full64 -debug_access+all -kdb -l run.log -assert svaext -cm line+tgl -ntb_opts uvm-1.2 +vcs+lic+wait",
		"-ACCESS +rwc -64bit -nowarn DLCPTH -makelib lib -endlib -input run.tcl -timescale 1ns/1ps +UVM_TESTNAME=t",
		"-work work -mfcu=macro +acc=rn -suppress 2583,13314 -L lib -voptargs=+acc -timescale=1ns/1ps",
		`--cc -Wno-fatal -O3 --trace-depth 3 --trace-fst -j 4 -CFLAGS "-DX -Iinc" -LDFLAGS -lm --Mdir obj --assert`,
		"--language 1800-2017 +systemverilogext+.sv +1364-2005ext+v -g2012 -l",
		"-j", "-work",
	} {
		mustRead(t, options+" a.sv "+options+" +define+A", func(dir string, listing *filelist.Listing) {
			requirePaths(t, dir, listing.Files, "a.sv")
			if len(listing.Defines) != 1 || listing.IncludeDirs != nil || listing.Warnings != nil {
				t.Errorf("%s: %+v", options, listing)
			}
		})
	}
}

func TestFoldersAsToolsWriteThem(t *testing.T) {
	const text = "-y lib -Ia -I b -INCDIR c +incdir+\"d+e f\"+g\\h\\\n\"+incdir+i\\\""
	mustRead(t, text, func(dir string, listing *filelist.Listing) {
		requirePaths(t, dir, listing.IncludeDirs, "a b c d+e f g/h i lib")
	})
}

func TestMacrosAsToolsWriteThem(t *testing.T) {
	type macro struct {
		text     string
		warnings int
	}
	for text, want := range map[string]macro{
		"-DA":                    {text: "1"},
		"-DA=1+2":                {text: "1+2"},
		"-define A=8'hff":        {text: "8'hff"},
		`+define+A=8\'hff`:       {text: "8'hff"},
		`-define "A=x ^ y"`:      {text: "x ^ y"},
		`+define+A=\"s\"`:        {text: `"s"`},
		`+define+A='"s t"'`:      {text: `"s t"`},
		`'+define+A="s"'`:        {text: `"s"`},
		`+define+A="$RTL/x.hex"`: {text: `"rtl/x.hex"`},
		`+define+A="FAST"`:       {text: `"FAST"`, warnings: 1},
		`+define+A="1+2"`:        {text: "1+2", warnings: 1},
		"+define+A=$clog2(8)":    {text: "$clog2(8)"},
		`+define+A=\$RTL`:        {text: "$RTL"},
		"$OPTIONS":               {text: "2"},
		"-UA -DA=3 -DB -UB":      {text: "3"},
		"+define+A +B":           {text: "1", warnings: 1},
	} {
		mustRead(t, text, func(_ string, listing *filelist.Listing) {
			got := macro{text: listing.Defines["A"], warnings: len(listing.Warnings)}
			if got != want || len(listing.Defines) != 1 {
				t.Errorf("%s: got %v with %v", text, listing.Defines, listing.Warnings)
			}
		})
	}
}

func TestOverridesAsToolsWriteThem(t *testing.T) {
	for text, want := range map[string]string{
		"-GW=4":                  "[] W 4",
		"-g/tb/dut/W=8'hf":       "[tb dut] W 8'hf",
		"-pvalue+top.W=4":        "[top] W 4",
		"-P top.W=4":             "[top] W 4",
		"-Ptop.W=4":              "[top] W 4",
		"-defparam top.W=4":      "[top] W 4",
		`-gpg "top.W => 4"`:      "[top] W 4",
		`-voptargs="+acc -GW=4"`: "[] W 4",
	} {
		mustRead(t, text, func(_ string, listing *filelist.Listing) {
			o := listing.Overrides[0]
			if got := fmt.Sprintf("%v %s %s", o.Scope, o.Name, o.Text); got != want {
				t.Errorf("%s: got %s", text, got)
			}
		})
	}
}

func TestGlobsPassOverSideFilesBelowAnyFolder(t *testing.T) {
	files := tree{}
	for _, name := range strings.Fields("d.sv .#d.sv ._d.sv #d.sv# d.sv~ .d.sv.swp d.sv.orig .DS_Store d_BASE_4711.sv") {
		files["p[1]{2}/rtl/"+name] = ""
	}
	dir := filepath.Join(testkit.Project(t, files), "p[1]{2}")
	root := filelist.Root{Dir: dir, Variables: map[string]filelist.Value{"ROOT": {Text: "."}, "ALL": {Text: "*/*.sv"}}}
	for pattern, want := range map[string]string{
		"rtl/*":           "rtl/d.sv",
		"${ROOT}/**/*.sv": "rtl/d.sv",
		"$ALL":            "rtl/d.sv",
		"rtl/d.sv.orig":   "rtl/d.sv.orig",
	} {
		listing, err := filelist.List(source.Disk{}, filelist.Sources{Root: root, Files: []filelist.Value{{Text: pattern}}})
		testkit.Must(t, err)
		requirePaths(t, dir, listing.Files, want)
	}
}
