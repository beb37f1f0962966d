package replay

import (
	"fmt"

	"masklint/engine/verdict"
)

// checkAssumed stops the simulation in a cycle out of reset in which an assumed signal is 0 in the RTL.
// One that reads state which the witness leaves open may be X.
func (b *bench) checkAssumed() {
	for _, id := range b.assumed() {
		if _, named := b.reads[id]; !named {
			continue
		}
		for cycle := b.witness.ResetCycles; cycle < len(b.values); cycle++ {
			value := b.sample(verdict.Probe{Wire: id, Cycle: cycle})
			const check = `if (%s === 1'b0) $fatal(1, "the run breaks an assumption in cycle %d");`
			b.assignments[cycle] = append(b.assignments[cycle], fmt.Sprintf(check, value, cycle-b.witness.ResetCycles))
		}
	}
}
