package prolead_test

import (
	"fmt"
	"strings"
	"testing"

	"masklint/internal/project/config"
	"masklint/internal/project/prolead"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

const serial = `{
  "simulation": {
    "number_of_clock_cycles": 6,
    "always_random_inputs": ["fresh[3:0]"],
    "input_sequence": [
      {"signals": [
        {"name": "in[15:0]", "value": "16'h0000"}, {"name": "rst", "value": "1'b1"},
        {"name": "seed[3:0]", "value": "4'h$"}, {"name": "key[71:0]", "value": "72'hA00000000000000001"}]},
      {"hold_for_cycles": 2, "signals": [
        {"name": "in[7:0]", "value": "group_in0[7:0]"}, {"name": "in[15:8]", "value": "group_in1[7:0]"},
        {"name": "rst", "value": "1'b0"}]},
      {"signals": [{"name": "in[7:0]", "value": "group_in0[15:8]"}, {"name": "in[15:8]", "value": "group_in1[15:8]"}]},
      {"signals": [{"name": "in[15:0]", "value": "16'h0000"}]}
    ]
  },
  "side_channel_analysis": {"order": 2, "transitional_leakage": true, "clock_cycles": ["3"]}
}`

func read(t *testing.T, text string) (*prolead.Labels, *config.Target) {
	t.Helper()
	labels, err := prolead.Read(source.NewFile("config.json", text))
	testkit.Must(t, err)
	target := &config.Target{}
	labels.Apply(target)
	return labels, target
}

func TestStepsBecomeLabels(t *testing.T) {
	labels, target := read(t, serial)
	secret := target.Secrets[0]
	for _, c := range []struct {
		got  any
		want string
	}{
		{labels.Inputs, "[in rst seed key fresh]"},
		{[]any{target.Model, target.Order, target.Cycles, len(target.Secrets)}, "[glitch+transition 2 6 1]"},
		{[]any{secret.Shares, secret.Valid, secret.Replaced}, "[[in[7:0] in[15:8]] [1 2 3] [3]]"},
		{[]any{target.Random, target.RandomHeld}, "[[fresh[3:0]] [seed[3:0]]]"},
		{target.Constants, "map[key[71:0]:72'ha00000000000000001]"},
		{target.Schedule, "map[rst:[1 0]]"},
		{target.Unsure, "[]"},
		{strings.Contains(fmt.Sprint(labels.Notes), "side_channel_analysis.clock_cycles"), "true"},
	} {
		if got := fmt.Sprint(c.got); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestWhatCouldHideALeakIsADoubt(t *testing.T) {
	for want, text := range map[string]string{
		"inverse of a share":   strings.Replace(serial, `"4'h$"`, `"~group_in1[3:0]"`, 1),
		"needs 2 to":           strings.Replace(serial, `"4'h$"`, `"group_in0[23:20]"`, 1),
		"fixed in some cycles": strings.Replace(serial, `"1'b0"`, `"1'b$"`, 1),
		"within a cycle":       strings.Replace(serial, `"hold_for_cycles": 2`, `"hold_for_cycles": 1.5`, 1),
		"4096 are checked":     strings.Replace(serial, `: 6,`, `: 5000,`, 1),
	} {
		if _, target := read(t, text); !strings.Contains(fmt.Sprint(target.Unsure), want) {
			t.Errorf("no %q in %q", want, target.Unsure)
		}
	}
}

func TestErrorsHaveTheirPlace(t *testing.T) {
	for want, text := range map[string]string{
		"config.json:1:1: this is not JSON":         "",
		"config.json:1:1: this has no simulation":   "{}",
		"config.json:3:1: PROLEAD takes no string":  strings.Replace(serial, `: 6,`, `: "six",`, 1),
		`config.json:8:40: "4'q1" is neither`:       strings.Replace(serial, `4'h$`, `4'q1`, 1),
		"config.json:8:40: 5'h1 has 5 bits":         strings.Replace(serial, `4'h$`, `5'h1`, 1),
		`config.json:4:30: "fresh[a]" is neither a`: strings.Replace(serial, `fresh[3:0]`, `fresh[a]`, 1),
	} {
		_, err := prolead.Read(source.NewFile("config.json", text))
		if err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
