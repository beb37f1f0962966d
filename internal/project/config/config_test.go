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
		"order = -1":                          "3:1: order is from 1",
		"order = 2\nprofile = 'paper'":        "4:11: the paper profile covers one probe",
		"liberty = ['a.lib']":                 "3:1: liberty describes the cells of a netlist",
		"netlist = 'd.v'\nparams.W = 1":       "4:1: a netlist has no parameters",
		"cycles = 2\nschedule.go = [0, 1, 0]": "4:10: this needs at least one entry",
		"vcd.file = 'run.vcd'":                "3:1: vcd needs",
		"output = [{ shares = ['y'] }]":       "3:13: an output has 2 to",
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
