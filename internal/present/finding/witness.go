package finding

import (
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strings"
	"sync"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/internal/project/bind"
)

// The roles of rows that are not inputs. An input's row has its bind.Role.
const (
	secretRole   = "secret"
	registerRole = "register"
	observedRole = "observed"
)

// witness puts the counterexample of a finding's origin into the design's own names.
func (t *Target) witness(f *Finding, nameOf func(netlist.ID) string) *Witness {
	found := f.Origin.Witness
	observed := observedRow(found, nameOf)
	shown := &Witness{
		Rows:    slices.Concat(t.secretRows(found), t.inputRows(f), t.registerRows(found), []Row{observed}),
		Control: t.control(found),
		Method:  found.Method,
		Samples: found.Samples,
	}
	t.markIdle(shown.Rows, f.Inputs)
	if found.Method != "" {
		shown.Probabilities = []float64{found.Runs[0].Probability, found.Runs[1].Probability}
	}
	shown.Summary = summary(f.Origin, shown, observed)
	return shown
}

func (t *Target) secretRows(found *verdict.Witness) (rows []Row) {
	read := sync.OnceValue(func() [][]bool { return inputsRead(t.Flat.Netlist, found) })
	for i, secret := range t.Spec.Secrets {
		if secret.Streaming {
			rows = append(rows, streamRows(&secret, found, read())...)
			continue
		}
		rows = append(rows, Row{
			Role:   secretRole,
			Name:   secret.Name,
			Values: inBothRuns(found, func(run verdict.Run) string { return number(run.Secrets[i]) }),
		})
	}
	return rows
}

// inputRows covers every share, the other inputs that the finding reads, and the one that clears.
func (t *Target) inputRows(f *Finding) (rows []Row) {
	found := f.Origin.Witness
	for _, input := range t.Selections {
		pulsed := found.Pulse != nil && slices.Contains(input.Wires, found.Pulse.Input)
		if input.Role == bind.Share || slices.Contains(f.Inputs, input) || pulsed {
			rows = append(rows, t.rowsOfInput(input, found)...)
		}
	}
	return rows
}

// rowsOfInput gives one row for an input that does not change, else one for each cycle in which it is not 0.
func (t *Target) rowsOfInput(input *bind.Selection, found *verdict.Witness) (rows []Row) {
	secret := ""
	if input.Role == bind.Share {
		secret = t.Spec.Secrets[input.Secret].Name
	}
	pulsed := found.Pulse != nil && slices.Contains(input.Wires, found.Pulse.Input)
	given := !pulsed && (input.Dumped || t.IsReset(input.Wires[0]) || input.Values() != nil)
	for cycle := range found.Runs[0].Inputs {
		rows = append(rows, Row{
			Role:   string(input.Role),
			Name:   input.Text,
			Cycle:  new(cycle - found.ResetCycles),
			Values: inBothRuns(found, func(run verdict.Run) string { return word(input.Wires, run.Inputs[cycle]) }),
			Given:  given,
			secret: secret,
		})
	}
	changes := slices.ContainsFunc(rows, func(row Row) bool { return row.Values != rows[0].Values })
	if !changes {
		rows[0].Cycle = nil
		return rows[:1]
	}
	return slices.DeleteFunc(rows, func(row Row) bool { return row.Values == [2]string{"0", "0"} })
}

// registerRows gives the state in which the runs start.
func (t *Target) registerRows(found *verdict.Witness) (rows []Row) {
	for _, id := range slices.Sorted(maps.Keys(found.Runs[0].Registers)) {
		rows = append(rows, Row{
			Role:   registerRole,
			Name:   t.WireName(id),
			Cycle:  new(-found.ResetCycles),
			Values: inBothRuns(found, func(run verdict.Run) string { return bit(run.Registers[id]) }),
		})
	}
	return rows
}

// observedRow gives the XOR that tells the runs apart. Several wires each carry their cycle in the name.
func observedRow(found *verdict.Witness, nameOf func(netlist.ID) string) Row {
	row := Row{
		Role:   observedRole,
		Values: inBothRuns(found, func(run verdict.Run) string { return bit(run.Value) }),
	}
	var names []string
	for _, probe := range found.Observed {
		name := nameOf(probe.Wire)
		cycle := probe.Cycle - found.ResetCycles
		if len(found.Observed) == 1 {
			row.Cycle = &cycle
		} else if len(found.Runs[0].Inputs) > 1 {
			name += fmt.Sprint(" in cycle ", cycle)
		}
		names = append(names, name)
	}
	row.Name = strings.Join(names, " ^ ")
	return row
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

func inBothRuns(found *verdict.Witness, valueIn func(verdict.Run) string) [2]string {
	return [2]string{valueIn(found.Runs[0]), valueIn(found.Runs[1])}
}

func word(wires []netlist.ID, values []bool) string { return number(valueOn(wires, values)) }

// valueOn returns the number on some wires, of which the least significant is first.
func valueOn(wires []netlist.ID, values []bool) *big.Int {
	value := new(big.Int)
	for i, id := range wires {
		if values[id] {
			value.SetBit(value, i, 1)
		}
	}
	return value
}

func number(value *big.Int) string {
	const mostBitsInDecimal = 3
	if value.BitLen() <= mostBitsInDecimal {
		return value.String()
	}
	return fmt.Sprintf("0x%x", value)
}

func bit(value bool) string {
	if value {
		return "1"
	}
	return "0"
}
