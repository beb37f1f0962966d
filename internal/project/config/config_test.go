package config_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"masklint/engine/masking"
	"masklint/internal/project/config"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

func parse(text string) (*config.Config, error) {
	return config.Parse(source.NewFile("/p/masklint.toml", text))
}

// withKeys is a configuration of one target, whose further keys start on line 3.
func withKeys(keys string) string { return "[[target]]\ntop = 'd'\n" + keys }

func mustParse(t *testing.T, text string) *config.Config {
	t.Helper()
	c, err := parse(text)
	testkit.Must(t, err)
	return c
}

func TestABadKeyIsRefusedWhereItStands(t *testing.T) {
	const secret = "[[target.secret]]\nname = 'a'\nshares = ['a0', 'a1']\n"
	for keys, want := range map[string]string{
		"radnom = []":                         "3:1: unknown key",
		"model = 'robust'":                    "3:9: model is one of",
		"samples = -1":                        "3:1: samples is a number of runs",
		"samples = 1e6":                       "3:1: samples must be an integer",
		"order = -1":                          "3:1: order is from 1",
		"order = 2\nprofile = 'paper'":        "4:11: the paper profile covers one probe",
		"liberty = ['a.lib']":                 "3:1: liberty describes the cells of a netlist",
		"netlist = 'd.v'\nparams.W = 1":       "4:1: a netlist has no parameters",
		"cycles = 2\nschedule.go = [0, 1, 0]": "4:10: this needs at least one entry",
		"vcd.file = 'run.vcd'":                "3:1: vcd needs",
		"output = [{ shares = ['y'] }]":       "3:13: an output has 2 to",
		"random = 'r'":                        "3:10: random must be a list of texts in quotes, not text in quotes",
		"random = [1]":                        "3:1: each entry of random must be text in quotes, not an integer",
		"order = '2'":                         "3:9: order must be an integer, not text in quotes",
		"cycles = 1.5":                        "3:1: cycles must be an integer, not a number with a fraction",
		"name = 2026-01-01":                   "3:1: name must be text in quotes, not a date or a time",
		"vcd = 'run.vcd'":                     "3:7: vcd must be a table, not text in quotes",
		"reset.rst = true":                    "3:7: reset.rst must be an integer, not true or false",
		"schedule.go = 1":                     "3:10: schedule.go must be a list, not an integer",
		"[[target.constants]]":                "3:10: constants must be a table, not a list",
		"[target.order]":                      "3:9: order must be an integer, not a table",
		"constants.k = 0xffffffffffffffff":    "3:15: an integer is below 2^63",
		secret + "max = '5'":                  "6:7: max must be an integer",
		secret + "modulus = 5":                "6:1: a modulus needs",
		secret + "masking = 'additive'":       "6:11: masking is",
		"[[target]]\ntop = 'd'":               "3:3: two targets are named",
	} {
		_, err := parse(withKeys(keys))
		if err == nil || !strings.HasPrefix(err.Error(), "/p/masklint.toml:"+want) {
			t.Errorf("%q: got %v, want %s", keys, err, want)
		}
	}
}

func TestNumbersHaveAnyWidth(t *testing.T) {
	for text, want := range map[string]string{
		"128'hFF":                    "ff",
		"72'h80_0000_0000_0000_0001": "800000000000000001",
		"0x1_0000_0000_0000_0000":    "10000000000000000",
		"18446744073709551616":       "10000000000000000",
		"4'b1010":                    "a",
		"'o17":                       "f",
		"8 'd 010":                   "a",
	} {
		value, err := config.ValueOf(text)
		if err != nil || value.Text(16) != want {
			t.Errorf("%s: got %x, %v", text, value, err)
		}
	}
	for _, bad := range []config.Number{"", "ff", "4'hff", "4'b12", "4'bx", "8'shff", "'1", "-1", 1.5, true} {
		if value, err := config.ValueOf(bad); err == nil {
			t.Errorf("%v: got %v", bad, value)
		}
	}
}

func TestPlacesFollowArraysOfTables(t *testing.T) {
	second := mustParse(t, `[[target]]
top = "first"
secret = [{ name = "a", shares = ["a0", "a1"] }]
[[target]]
top = "second"
[[target.secret]]
name = "b"
shares = ["b0", "b1"]`).Targets[1]
	if got := second.At("secret", 0, "shares", 1).Text(); got != `"b1"` {
		t.Errorf("the share is at %s", got)
	}
	if got := second.At("secret", 0, "modulus").String(); got != "/p/masklint.toml:6:10" {
		t.Errorf("a key that is left out is at %s, not at its table", got)
	}
}

func TestFlagsWinOverKeysAndKeysOverDefaults(t *testing.T) {
	target := mustParse(t, withKeys("model = 'stable'\norder = 2")).Targets[0]
	got, err := target.Question(config.Options{Order: 3})
	testkit.Must(t, err)
	if want := (masking.Question{Model: masking.Stable, Notion: masking.Probing, Order: 3}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestARequestWritesParametersAsSystemVerilog(t *testing.T) {
	request := mustParse(t, withKeys(`params = { W = 8, ON = true, K = "8'hff" }`)).Targets[0].Request()
	var got []string
	for _, parameter := range request.Parameters {
		got = append(got, fmt.Sprint(parameter.Name, "=", parameter.Value))
	}
	if !slices.Equal(got, []string{"K=8'hff", "ON=1", "W=8"}) || request.At.Text() != "'d'" {
		t.Errorf("got %q for the module at %s", got, request.At)
	}
}

func TestDefinesWinOverThoseOfFilelists(t *testing.T) {
	c := mustParse(t, "[sources]\nfilelists = ['all.f']\ndefines = { A = 2, B = false }\n"+withKeys(""))
	listing, err := c.List(oneText("+define+A=1+B+C"))
	testkit.Must(t, err)
	if !maps.Equal(listing.Defines, map[string]string{"A": "2", "C": "1"}) {
		t.Errorf("defined: %v", listing.Defines)
	}
	if !slices.Equal(listing.Undefined, []string{"B"}) {
		t.Errorf("undefined: %v", listing.Undefined)
	}
}
