package finding

import (
	"math/big"
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// streamRows gives a streaming secret a row for each cycle from which its shares can reach what is observed.
func streamRows(secret *masking.Secret, found *verdict.Witness, read [][]bool) (rows []Row) {
	wires := slices.Concat(secret.Shares...)
	for cycle, inputs := range read {
		own := cycle - found.ResetCycles
		carried := secret.Valid == nil || slices.Contains(secret.Valid, max(own, 0))
		if !carried || !slices.ContainsFunc(wires, func(id netlist.ID) bool { return inputs[id] }) {
			continue
		}
		rows = append(rows, Row{
			Role:   secretRole,
			Name:   secret.Name,
			Cycle:  &own,
			Values: inBothRuns(found, func(run verdict.Run) string { return number(recombine(secret, run.Inputs[cycle])) }),
		})
	}
	return rows
}

// inputsRead marks, by cycle and wire, the inputs from which a way leads to what a witness observes.
func inputsRead(n *netlist.Netlist, found *verdict.Witness) [][]bool {
	read := make([][]bool, len(found.Runs[0].Inputs))
	now, before := make([]bool, len(n.Gates)), make([]bool, len(n.Gates))
	inputEnd := n.InputEnd()
	for cycle := len(read) - 1; cycle >= 0; cycle-- {
		for _, probe := range found.Observed {
			now[probe.Wire] = now[probe.Wire] || probe.Cycle == cycle
		}
		for id := netlist.ID(len(n.Gates)) - 1; id >= inputEnd; id-- {
			gate, feeds := &n.Gates[id], now
			if gate.Op == netlist.Reg {
				feeds = before
			}
			for _, in := range gate.Inputs() {
				feeds[in] = feeds[in] || now[id]
			}
		}
		read[cycle] = slices.Clone(now[:inputEnd])
		now, before = before, now
		clear(before)
	}
	return read
}

// recombine returns the secret that the ports carry in one cycle.
func recombine(secret *masking.Secret, inputs []bool) *big.Int {
	sum := new(big.Int)
	for _, share := range secret.Shares {
		if secret.Modulus == nil {
			sum.Xor(sum, valueOn(share, inputs))
		} else {
			sum.Add(sum, valueOn(share, inputs))
			sum.Mod(sum, secret.Modulus)
		}
	}
	return sum
}
