package lsp

import (
	"strings"
	"testing"

	"masklint/internal/present/finding"
)

func TestACounterexampleStartsWithItsControlSequence(t *testing.T) {
	text := counterexample(&finding.Witness{Control: &finding.Control{Summary: "<b> high in cycle 3"}})
	if !strings.HasPrefix(text, "### Counterexample\n\n"+`The leak needs \<b\> high in cycle 3. If the protocol forbids`) {
		t.Error(text)
	}
}
