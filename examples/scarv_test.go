package examples_test

import (
	"fmt"
	"testing"

	"masklint/engine/verdict"
	"masklint/internal/project/config"
	"masklint/internal/testing/testkit"
)

// The labels are model-labelled, from the ports' names.
const scarvLabels = `sources.files = ["%s/rtl/core/frv_masked_bitwise.v"]
[[target]]
top = "frv_masked_bitwise"
random = ["i_remask0", "i_remask1"]
constants = { ena = 1, g_resetn = 1 }
secret = [{ name = "a", shares = ["i_a0", "i_a1"] }, { name = "b", shares = ["i_b0", "i_b1"] }]
`

// Its AND loads a blinded share at the falling edge, while the same mask is still on the port.
func TestTheMaskedAndOfSCARVLeaks(t *testing.T) {
	labels := fmt.Sprintf(scarvLabels, testkit.Corpus(t, "scarv-cpu"))
	dir := testkit.Project(t, map[string]string{config.FileName: labels})
	result := testkit.Check(t, testkit.Workspace(t), dir, "frv_masked_bitwise", config.Options{})
	if result.Verdict != verdict.Leak {
		t.Errorf("verdict %v, want leak", result.Verdict)
	}
}
