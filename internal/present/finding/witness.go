package finding

import (
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strings"

	"masklint/engine/verdict"
	"masklint/internal/project/bind"
)

func number(value *big.Int) string {
	if value.BitLen() < 4 {
		return value.String()
	}
	return "0x" + value.Text(16)
}

func bit(value bool) string { return map[bool]string{false: "0", true: "1"}[value] }

func (t *Target) witness(f *Finding) *Witness {
	o, w := f.Origin, f.Origin.Witness
	runs := &w.Runs
	shown := &Witness{Method: w.Method, Samples: w.Samples}
	for i, secret := range t.Spec.Secrets {
		values := [2]string{number(runs[0].Secrets[i]), number(runs[1].Secrets[i])}
		shown.Rows = append(shown.Rows, Row{Role: "secret", Name: secret.Name, Values: values})
	}
	for _, s := range t.Selections {
		pulsed := w.Pulse != nil && slices.Contains(s.Wires, w.Pulse.Input)
		if s.Role == bind.Share || slices.Contains(f.Inputs, s) || pulsed {
			shown.Rows = append(shown.Rows, inputRows(s, runs, w.ResetCycles)...)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(runs[0].Registers)) {
		shown.Rows = append(shown.Rows, Row{"register", t.WireName(id), new(-w.ResetCycles), [2]string{bit(runs[0].Registers[id]), bit(runs[1].Registers[id])}})
	}
	var names []string
	observed := Row{Role: "observed", Values: [2]string{bit(runs[0].Value), bit(runs[1].Value)}}
	for _, p := range w.Observed {
		name := t.WireName(p.Wire)
		if len(w.Observed) == 1 {
			observed.Cycle = new(p.Cycle - w.ResetCycles)
		} else if len(runs[0].Inputs) > 1 {
			name += fmt.Sprint(" in cycle ", p.Cycle-w.ResetCycles)
		}
		names = append(names, name)
	}
	observed.Name = strings.Join(names, " ^ ")
	shown.Rows = append(shown.Rows, observed)

	// A notion is about the shares, and a leak about the secrets.
	var when [2][]string
	for _, row := range shown.Rows {
		for side := 0; side < 2 && row.Values[0] != row.Values[1] && row.Role == map[bool]string{false: "secret", true: "share"}[o.Verdict == verdict.Violated]; side++ {
			when[side] = append(when[side], row.Name+" = "+row.Values[side])
		}
	}
	first, second := strings.Join(when[0], ", "), strings.Join(when[1], ", ")
	shown.Summary = fmt.Sprintf("%s when %s, and %s when %s", observed.Values[0], first, observed.Values[1], second)
	if w.Method != "" {
		shown.Probabilities = []float64{runs[0].Probability, runs[1].Probability}
		digits := min(max(2, int(math.Ceil(-math.Log10(math.Abs(runs[0].Probability-runs[1].Probability))))+1), 17)
		shown.Summary = fmt.Sprintf("1 with probability %.*f when %s, and %.*f when %s", digits, runs[0].Probability, first, digits, runs[1].Probability, second)
	}
	if len(w.Observed) > 1 || w.Observed[0].Wire != o.Wire {
		shown.Summary = observed.Name + " is " + shown.Summary
	}
	return shown
}

// inputRows gives one row for an input that does not change, else one for each cycle in which it is not 0.
func inputRows(s *bind.Selection, runs *[2]verdict.Run, resetCycles int) (rows []Row) {
	for cycle := range runs[0].Inputs {
		row := Row{Role: string(s.Role), Name: s.Text, Cycle: new(cycle - resetCycles)}
		for side, run := range runs {
			value := new(big.Int)
			for i, id := range s.Wires {
				if run.Inputs[cycle][id] {
					value.SetBit(value, i, 1)
				}
			}
			row.Values[side] = number(value)
		}
		rows = append(rows, row)
	}
	if !slices.ContainsFunc(rows, func(r Row) bool { return r.Values != rows[0].Values }) {
		rows[0].Cycle = nil
		return rows[:1]
	}
	return slices.DeleteFunc(rows, func(r Row) bool { return r.Values == [2]string{"0", "0"} })
}
