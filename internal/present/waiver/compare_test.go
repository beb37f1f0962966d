package waiver_test

import (
	"strings"
	"testing"

	"masklint/internal/hdl/svscan"
	"masklint/internal/present/waiver"
	"masklint/internal/source"
)

func TestWaiversAreAlikeOnlyOnTheSameCode(t *testing.T) {
	read := func(text string) []waiver.Waiver {
		text = strings.ReplaceAll(text, "WAIVE", "// masklint: waive")
		return waiver.InComments(svscan.Scan(source.NewFile("d.sv", text)))
	}
	earlier := read("x = a ^ b; WAIVE leak -- known\ny = c ^ d;\n")
	for text, want := range map[string]bool{
		"\n\nx = a ^ b; WAIVE leak -- known\ny = c;\n":        true,
		"WAIVE leak -- known\nx = a ^ b;\ny = c ^ d;\n":       true,
		"x = a ^ b;\ny = c ^ d; WAIVE leak -- known\n":        false,
		"x = a ^ b;\nWAIVE leak -- known\ny = c ^ d;\n":       false,
		"x = a ^ b; WAIVE glitch-leak -- known\ny = c ^ d;\n": false,
		"x = a ^ b;\ny = c ^ d;\n":                            false,
	} {
		if got := waiver.Alike(earlier, read(text)); got != want {
			t.Errorf("got %v for %q", got, text)
		}
	}
}
