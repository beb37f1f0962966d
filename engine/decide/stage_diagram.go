package decide

import (
	"context"

	"masklint/engine/count"
	"masklint/engine/verdict"
)

var decisionDiagram = &stage{
	name: "decision-diagram",
	argument: `A diagram counts the masks exactly, for every secret and public value at once. Public selectors
choose a parity of the outputs, so one diagram has the biases of all of them.`,
	onCone: countByDiagram,
}

// MaxDiagramNodes bounds the memory of one diagram, whatever the effort.
const MaxDiagramNodes = 1 << 24

// comparedSecrets is how many secrets are counted where counting all of them is too much.
const comparedSecrets = 4

func countByDiagram(_ context.Context, c *cone) Outcome {
	q := c.query.Selected()
	diagram := count.NewDiagram(q, min(c.effort, MaxDiagramNodes))
	if diagram == nil {
		return Open
	}
	if distribution := diagram.Distribution(); distribution != nil {
		isSecret := func(variable int) bool { return q.Variables[variable].Role == count.Secret }
		found, decided := distribution.DependsOn(isSecret)
		if found != nil {
			return Differs(q, found, SelectedParity(q, found))
		}
		if decided {
			return secure(verdict.ByExact)
		}
	}
	for _, settings := range q.Settings(comparedSecrets, publicSettings) {
		if found := diagram.Compare(settings); found != nil {
			return Differs(q, found, SelectedParity(q, found))
		}
	}
	return Open
}

// SelectedParity returns the outputs that a difference in a Selected query selects.
func SelectedParity(q *count.Query, d *count.Difference) []int {
	var parity []int
	for i, v := range q.Variables {
		if v.Source < 0 && d.Settings[0][i] {
			parity = append(parity, ^v.Source)
		}
	}
	if parity == nil {
		return []int{0}
	}
	return parity
}
