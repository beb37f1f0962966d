package filelist_test

import (
	"fmt"
	"strings"
	"testing"

	"masklint/internal/hdl/filelist"
	"masklint/internal/testing/testkit"
)

// requireWarning takes "" for none.
func requireWarning(t *testing.T, text string, listing *filelist.Listing, want string) {
	t.Helper()
	isRight := len(listing.Warnings) == 0
	if want != "" {
		isRight = len(listing.Warnings) == 1 && strings.Contains(listing.Warnings[0].Message, want)
	}
	if !isRight {
		t.Errorf("%q: got %v, want %q", text, listing.Warnings, want)
	}
}

func TestWhereVerilatorFindsAnotherFile(t *testing.T) {
	for text, want := range map[string]string{
		"+incdir+new -y old":          "module mix: old/mix.sv is read, but Verilator takes new/mix.sv",
		"-Inew -y old":                "module mix: old/mix.sv is read, but Verilator takes new/mix.sv",
		"-y old -v cells.v":           "module mix: old/mix.sv is read, but Verilator takes cells.v",
		"-y both +libext+.sv+.v":      "module mix: both/mix.sv is read, but Verilator takes both/mix.v",
		"-y headers +incdir+includes": "d.svh: includes/d.svh is read, but Verilator takes headers/d.svh",
		"top.sv -y rtl":               "top.sv: top.sv is read, but Verilator takes rtl/top.sv",

		"-y old +incdir+new":            "",
		"+incdir+copy -y old":           "",
		"+incdir+new -y old old/mix.sv": "",
		"-v cells.v -y old":             "",
		"-y both":                       "",
		"+incdir+includes -y headers":   "",
		"rtl/top.sv -y rtl":             "",
	} {
		listing, err := readList(testkit.Project(t, tree{
			"all.f":          text,
			"old/mix.sv":     "old",
			"copy/mix.sv":    "old",
			"new/mix.sv":     "new",
			"both/mix.v":     "one",
			"both/mix.sv":    "other",
			"cells.v":        "module mix; endmodule",
			"headers/d.svh":  "one",
			"includes/d.svh": "other",
			"top.sv":         "one",
			"rtl/top.sv":     "other",
		}))
		testkit.Must(t, err)
		requireWarning(t, text, listing, want)
	}
}

func TestAListedFileIsSoughtInTheFolders(t *testing.T) {
	for _, text := range []string{"-y rtl a.sv", "a.sv +incdir+ip+rtl", "-Irtl a", "-y . rtl/a"} {
		mustRead(t, text, func(dir string, listing *filelist.Listing) { requirePaths(t, dir, listing.Files, "rtl/a.sv") })
	}
	mustRead(t, "-v ip.v +incdir+ip", func(dir string, listing *filelist.Listing) {
		requirePaths(t, dir, []string{listing.Libraries[0].Path}, "ip/ip.v")
	})
}

func TestAListsSettingsCountEachTimeItIsNamed(t *testing.T) {
	dir := testkit.Project(t, tree{
		"all.f": "-f one.f -DA=2 -GW=2 -f one.f",
		"one.f": "+define+A=1 -GW=1 +incdir+inc a.sv +unknown",
	})
	listing, err := readList(dir)
	testkit.Must(t, err)
	requirePaths(t, dir, listing.Files, "a.sv")
	requirePaths(t, dir, listing.IncludeDirs, "inc")
	requireWarning(t, "one.f", listing, "+unknown")
	if last := listing.Overrides[len(listing.Overrides)-1]; listing.Defines["A"] != "1" || last.Text != "1" {
		t.Errorf("got %v and %v", listing.Defines, listing.Overrides)
	}
}

func TestListsThatDoubleAtEachLevelAreReadOnce(t *testing.T) {
	files := tree{"all.f": "-f 0.f", "40.f": "-GW=1"}
	for level := range 40 {
		files[fmt.Sprintf("%d.f", level)] = fmt.Sprintf("-f %d.f -f %[1]d.f", level+1)
	}
	listing, err := readList(testkit.Project(t, files))
	testkit.Must(t, err)
	if len(listing.Overrides) != 1 {
		t.Errorf("got %v", listing.Overrides)
	}
}

func TestParameterValuesAsVerilatorTakesThem(t *testing.T) {
	for text, want := range map[string]struct{ value, warning string }{
		"-GK=0x1F":        {value: "31"},
		"-GK=-0x10":       {value: "-16"},
		"-GK=1_000":       {value: "1000"},
		"-GK=07":          {value: "7"},
		"-GK=08":          {value: "8"},
		"-GK=8'h10":       {value: "8'h10"},
		`-GK='"raw"'`:     {value: `"raw"`},
		`-GK='"a b"'`:     {value: "24'h612062"},
		"-pvalue+K=010":   {value: "10", warning: "octal, 8"},
		"-GK=0x100000002": {value: "33'h100000002", warning: "only 32 bits"},
		"-GK=0xffffffff":  {value: "32'hffffffff"},
	} {
		mustRead(t, text, func(_ string, listing *filelist.Listing) {
			if got := listing.Overrides[0].Text; got != want.value {
				t.Errorf("%s: got %s", text, got)
			}
			requireWarning(t, text, listing, want.warning)
		})
	}
}

func TestVerilatorsOptionsSwallowOnlyTheirArguments(t *testing.T) {
	for _, options := range strings.Split("--dumpi-tree 3,--debugi-V3Width 9,--no-std-package,--no-trace-params,"+
		"-fno-dfg,-fdfg-synthesize-all,-Oi,--output-groups -1,-FI model.h,--main-top-name -,--dump-tree", ",") {
		mustRead(t, options+" a.sv", func(dir string, listing *filelist.Listing) {
			requirePaths(t, dir, listing.Files, "a.sv")
		})
	}
}
