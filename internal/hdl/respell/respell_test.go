package respell_test

import (
	"cmp"
	"strings"
	"testing"

	"masklint/internal/hdl/respell"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

func tokensOf(text string) *respell.Text {
	o := svscan.Scan(source.NewFile("d.v", text))
	return respell.New(o, 0, len(o.Tokens)-1)
}

func TestAKeywordThatStandsAsANameIsEscaped(t *testing.T) {
	text := tokensOf("module m (input rand, output logic y); assign y = rand; endmodule")
	text.EscapeNames(func(string) bool { return false })
	var words []string
	for i := text.First; i <= text.Last; i++ {
		words = append(words, strings.TrimSpace(cmp.Or(text.Edits[i], text.Text(i))))
	}
	const want = `module m ( input \rand , output logic y ) ; assign y = \rand ; endmodule`
	if got := strings.Join(words, " "); got != want {
		t.Errorf("got %s", got)
	}
}
