package finding_test

import (
	"fmt"
	"strings"
	"testing"

	"masklint/internal/present/finding"
)

func TestABriefCounterexampleKeepsWhatDiffers(t *testing.T) {
	same, differing := [2]string{"1", "1"}, [2]string{"0", "1"}
	witness := &finding.Witness{Rows: []finding.Row{
		{Role: "secret", Name: "key", Values: differing},
		{Role: "secret", Name: "tag", Values: same},
		{Role: "share", Name: "key[1]", Values: differing},
	}}
	for cycle := range 20 {
		witness.Rows = append(witness.Rows,
			finding.Row{Role: "public", Name: "start", Cycle: &cycle, Values: same, Given: true},
			finding.Row{Role: "random", Name: "r", Cycle: &cycle, Values: same},
		)
	}
	witness.Rows = append(witness.Rows, finding.Row{Role: "observed", Name: "y", Values: differing})
	rows, folded := witness.Brief()
	var shown []string
	for _, row := range rows {
		shown = append(shown, fmt.Sprint(row.Name, "@", row.When()))
	}
	expect(t, "rows", strings.Join(shown, " "), "key@all key[1]@all r@16 r@17 r@18 r@19 y@all")
	expect(t, "folded", folded, "Not shown: values of tag and r that both runs share.")
}
