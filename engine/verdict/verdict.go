// Package verdict is the engine's answer: plain data, in terms of wires alone.
package verdict

import (
	"math/big"

	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// Verdict is ordered from best to worst.
type Verdict uint8

// The verdicts.
const (
	Secure Verdict = iota
	Unknown
	Candidate
	Violated
	Leak
)

func (v Verdict) String() string {
	return [...]string{"secure", "unknown", "candidate", "violated", "leak"}[v]
}

// Stage names what proved a wire secure.
type Stage uint8

// The stages. ByLabels is for a wire that some share index does not reach.
const (
	ByLabels Stage = iota
	ByD0D1
	ByFreshMask
	ByBooleanSADC
	ByArithmeticSADC
	ByExact
	ByPINI
)

// StageNames is indexed by Stage.
var StageNames = []string{"labels", "d0d1", "fresh-mask", "boolean-sadc", "arithmetic-sadc", "exact", "pini"}

func (s Stage) String() string { return StageNames[s] }

// Wire is the verdict on one wire.
type Wire struct {
	Verdict Verdict
	// Stage is set for a secure wire.
	Stage Stage
	// Flagged is set where every share index reaches the wire.
	Flagged bool
	// Random is set where a random bit does.
	Random bool
	// Shares has bit i set if share i of some secret reaches the wire.
	Shares uint32
}

// Structure counts what the labels alone show.
type Structure struct {
	Cells, FlipFlops                                 int
	SingleCycle, MultiCycle, RegisterDepth           int
	Convergence, Amplification, Downstream, Register int
}

// Result is the answer to one question.
type Result struct {
	Verdict Verdict
	// BoundedCycles is the number of cycles that the proofs cover, or 0 for all.
	BoundedCycles int
	Structure     Structure
	// Wires is indexed by netlist.ID.
	Wires []Wire
	// Origins are where problems start.
	Origins []Origin
	// Convergences are the true convergence points, whatever their verdict.
	Convergences []netlist.ID
	// Tuples is set above the first order and under a composition notion.
	Tuples *Coverage
	// Uniform says, beside Tuples, whether the output sharing is uniform: Secure, Violated or Unknown.
	Uniform Verdict
	// Gadgets is the number of instances that are proved PINI. Unless NotComposed says why not,
	// they decided the design.
	Gadgets     int
	NotComposed string
	// Unfinished, if not nil, says that some tuples of probes were not decided, or never tried.
	Unfinished *Unfinished
	// Exercise says how far the shares got.
	Exercise Exercise
	// Startup is what was found outside the steady state. It has no bearing on the verdict.
	Startup Startup
}

// Unfinished is a search of tuples that did not come to its end.
type Unfinished struct {
	// Origin stands for all that was left. It is the last of the result's origins, unless Postponed is set.
	Origin
	// Postponed is set if the search stopped at a failing tuple that was not accepted.
	Postponed bool
}

// Exercise tells a proof from one that holds because nothing happens.
type Exercise struct {
	// Read says of each secret whether one of its shares reaches a gate or an output in some cycle.
	Read []bool
	// Idle lists the convergences at which some share index never arrives.
	Idle []netlist.ID
	// Exercised counts the other convergences.
	Exercised int
}

// Startup is the outcome of a search for leaks just after reset, and round asynchronous clears.
type Startup struct {
	// Cycles is how many cycles after reset were searched, or 0 where there was nothing to search.
	Cycles int
	// Incomplete is set if some observation in them stayed undecided.
	Incomplete bool
	// Origins are leaks. One that needs a clear has its Pulse.
	Origins []Origin
}

// Coverage counts the tuples of probes that there are, and those decided.
type Coverage struct{ Total, Decided float64 }

// Origin is a wire at which a problem starts.
type Origin struct {
	Wire    netlist.ID
	Verdict Verdict
	// Model is the weakest one that shows a leak.
	Model masking.Model
	// Probes is the whole tuple where there are several probes, or a composition notion fails.
	Probes []Probe
	// Why is a clause that gives the likely cause, or the reason that nothing was decided.
	Why string
	// Witness is nil where there is none, and on an origin that shares its group with one that has it.
	Witness *Witness
	// Early is set if it leaks in the cycles after reset, and Pulse if it does after an asynchronous clear.
	Early bool
	Pulse *masking.Pulse
	// Secrets indexes the secrets that it may tell something about. It is nil where that was not asked.
	Secrets []int
}

// Acceptance is how far the user has accepted an origin. It never changes a verdict on a wire; the
// engine only goes on searching where it would have stopped.
type Acceptance uint8

// The kinds of acceptance.
const (
	// Open is not accepted.
	Open Acceptance = iota
	// Recorded is known from an earlier report, with whatever it explained then.
	Recorded
	// Waived is accepted on its own, so that other problems behind it must show.
	Waived
)

// Wires returns the origin's wire, and those of its probes.
func (o *Origin) Wires() []netlist.ID {
	wires := []netlist.ID{o.Wire}
	for _, p := range o.Probes {
		wires = append(wires, p.Wire)
	}
	return wires
}

// Probe is a wire in one cycle.
type Probe struct {
	Wire  netlist.ID
	Cycle int
}

// Witness is two runs in which the observation differs. It has been replayed on the netlist.
type Witness struct {
	// Observed are the values whose XOR tells the runs apart; under the stable model, the wire alone.
	Observed []Probe
	Runs     [2]Run
	// FromReset is set if cycle 0 starts from the reset state, with other registers at 0.
	FromReset bool
	// ResetCycles is how many of the runs' first cycles are in reset. The design's cycle 0 follows them.
	ResetCycles int
	// Pulse, if not nil, is a clear that acts in both runs. It counts the design's cycles.
	Pulse *masking.Pulse
	// Method says how the probabilities were found: "exact", "sampled", or "" if there are none.
	Method string
	// Samples is the number of samples for each secret.
	Samples int
}

// Forced tells when a register has its value from Source, and not from its input.
func (w *Witness) Forced(n *netlist.Netlist) netlist.Forced {
	return func(id netlist.ID, cycle int) bool {
		_, cleared := w.Pulse.Forces(id, cycle-w.ResetCycles)
		return cycle == 0 || cleared || n.Gates[id].Async && cycle <= w.ResetCycles
	}
}

// Source returns what an input carries in a cycle of one run, or a register while it is forced.
func (w *Witness) Source(n *netlist.Netlist, side int, id netlist.ID, cycle int) bool {
	if n.Gates[id].Op == netlist.Input {
		return w.Runs[side].Inputs[cycle][id]
	}
	if value, cleared := w.Pulse.Forces(id, cycle-w.ResetCycles); cleared {
		return value
	}
	return w.Runs[side].Registers[id] || w.FromReset && n.Gates[id].Init == netlist.InitOne
}

// Run is one assignment of the inputs, from cycle 0.
type Run struct {
	// Secrets follows the order of Spec.Secrets.
	Secrets []*big.Int
	// Inputs is indexed by cycle, then by the netlist.ID of an Input gate.
	Inputs [][]bool
	// Registers gives the register outputs that were taken as free in cycle 0; the others start at 0.
	Registers map[netlist.ID]bool
	// Value is the XOR of the observed values, and Probability how often it is 1 under these secrets.
	Value       bool
	Probability float64
}
