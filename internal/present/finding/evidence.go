package finding

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"masklint/engine/verdict"
	"masklint/internal/project/bind"
)

// Evidence says in a sentence what tells the runs apart.
func (w *Witness) Evidence() string {
	if len(w.Rows) == 0 {
		return w.Summary
	}
	subject := w.Rows[len(w.Rows)-1].Name + " is "
	return subject + strings.TrimPrefix(w.Summary, subject)
}

// Strength is by how much the probabilities differ: 1 if one look tells the secrets apart. It is 0 without them.
func (w *Witness) Strength() float64 {
	const runs = 2
	if w == nil || len(w.Probabilities) != runs {
		return 0
	}
	return cmp.Or(w.Faint, math.Abs(w.Probabilities[0]-w.Probabilities[1]))
}

// summary says in a sentence what is observed in each run, and how the runs differ.
func summary(origin *verdict.Origin, shown *Witness, observed Row) string {
	first, second := observed.Values[0], observed.Values[1]
	if p := shown.Probabilities; p != nil {
		first, second = probabilities(p, origin.Witness.Faint)
	}
	// A notion is about the shares, and a leak about the secrets.
	role := secretRole
	if origin.Verdict == verdict.Violated {
		role = string(bind.Share)
	}
	text := fmt.Sprintf("%s when %s, and %s when %s",
		first, differences(shown.Rows, role, 0), second, differences(shown.Rows, role, 1))
	if probes := origin.Witness.Observed; len(probes) > 1 || probes[0].Wire != origin.Wire {
		return observed.Name + " is " + text
	}
	return text
}

// probabilities words two of them, which may differ by a faint amount that they do not show.
func probabilities(p []float64, faint float64) (first, second string) {
	if faint > 0 {
		const words = "differs from that by only 2^%.0f, which no measurement could show,"
		return fmt.Sprintf("1 with probability %.2f", p[0]), fmt.Sprintf(words, math.Log2(faint))
	}
	digits := digitsToTellApart(p[0], p[1])
	return fmt.Sprintf("1 with probability %.*f", digits, p[0]), fmt.Sprintf("%.*f", digits, p[1])
}

// differences lists the values of one role that one run has and the other has not.
func differences(rows []Row, role string, side int) string {
	var equations []string
	timed := 0
	for _, row := range rows {
		if row.Role != role || row.idle || !row.differs() {
			continue
		}
		equation := row.Name + " = " + row.Values[side]
		if row.Cycle != nil {
			equation += " in cycle " + row.When()
			timed++
		}
		equations = append(equations, equation)
	}
	// A long run of a stream differs in most cycles, and the table has them all.
	const mostTimed = 4
	if timed > mostTimed {
		left := len(equations) - 1
		equations = append(equations[left:], fmt.Sprint("with ", left, " more values as in the counterexample"))
	}
	return strings.Join(equations, ", ")
}

// digitsToTellApart returns one decimal more than it takes to show that two probabilities differ.
func digitsToTellApart(p, q float64) int {
	const (
		fewest = 2
		most   = 17 // all that a float64 holds
	)
	needed := int(math.Ceil(-math.Log10(math.Abs(p - q))))
	return min(max(fewest, needed+1), most)
}
