package lsp

import (
	"fmt"
	"strings"

	"masklint/internal/present/finding"
)

// counterexample gives the rows that matter.
func counterexample(witness *finding.Witness) string {
	paragraphs := []string{"### Counterexample"}
	if witness.Control != nil {
		paragraphs = append(paragraphs, plain(witness.Control.Sentence()))
	}
	rows, folded := witness.Brief()
	table := "| Role | Signal | Cycle | Run 1 | Run 2 |\n|---|---|---|---|---|"
	for _, row := range rows {
		values := shortened(row.Values)
		cells := []string{row.Role, plain(row.Name), row.When(), values[0], values[1]}
		table += "\n| " + strings.Join(cells, " | ") + " |"
	}
	paragraphs = append(paragraphs, table, "Evidence: "+plain(witness.Evidence())+method(witness)+".")
	if folded != "" {
		paragraphs = append(paragraphs, plain(folded)+" `masklint explain FILE:LINE` lists them.")
	}
	return strings.Join(paragraphs, "\n\n")
}

func method(witness *finding.Witness) string {
	switch witness.Method {
	case "exact":
		return ", counted exactly"
	case "sampled":
		return fmt.Sprintf(", in %d samples for each secret", witness.Samples)
	}
	return ""
}

// shortened leaves out the middle of long numbers, unless they differ only there.
func shortened(values [2]string) [2]string {
	const head, tail = 8, 6
	short := values
	for i, value := range values {
		if len(value) > 2*head+tail {
			short[i] = value[:head] + "…" + value[len(value)-tail:]
		}
	}
	if short[0] == short[1] && values[0] != values[1] {
		return values
	}
	return short
}
