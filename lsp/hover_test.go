package lsp

import (
	"strings"
	"testing"

	"masklint/internal/present/finding"
)

func TestACounterexampleStartsWithItsControlSequence(t *testing.T) {
	steps := []finding.Step{{Signal: "<b>", Value: "1", Cycles: []int{3}}}
	text := counterexample(&finding.Witness{Control: &finding.Control{Summary: "<b> high in cycle 3", Steps: steps}})
	if !strings.HasPrefix(text, "### Counterexample\n\n"+`The leak needs \<b\> high in cycle 3. If the protocol forbids`) {
		t.Error(text)
	}
}
