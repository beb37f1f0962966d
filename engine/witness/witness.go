// Package witness turns evidence into two concrete runs, and replays them on the netlist.
package witness

import (
	"context"
	"errors"
	"maps"
	"math/big"
	"slices"

	"masklint/engine/count"
	"masklint/engine/decide"
	"masklint/engine/inputs"
	"masklint/engine/logic"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// Builder builds witnesses on one unrolling.
type Builder struct {
	u      *unroll.Unroller
	solver decide.Satisfier
	depths []int32
}

// New returns a builder. The solver finds the runs that sampling misses.
func New(u *unroll.Unroller, solver decide.Satisfier) *Builder {
	return &Builder{u: u, solver: solver, depths: u.Depths()}
}

// Claim says that the XOR of some wires tells two settings apart.
type Claim struct {
	Observed []verdict.Probe
	*decide.Evidence
	// OfShares is set where the settings give every share a value, not every secret.
	OfShares bool
}

// NewClaim picks the evidence's parity from an observation.
func NewClaim(o unroll.Observation, e *decide.Evidence) *Claim {
	return &Claim{Observed: o.Select(e.Parity), Evidence: e}
}

// Secrets lists, in ascending order, the secrets in which the claim's two settings differ.
func (c *Claim) Secrets(space *inputs.Space) []int {
	var secrets []int
	for side, ones := range c.Ones {
		for _, variable := range ones {
			if v := space.Variables[variable]; v.Class == inputs.Share && !slices.Contains(c.Ones[1-side], variable) {
				secrets = append(secrets, space.Sharings[v.Sharing].Secret)
			}
		}
	}
	slices.Sort(secrets)
	return slices.Compact(secrets)
}

// Build returns two runs with the same masks, or nil if the budget does not find them.
func (b *Builder) Build(ctx context.Context, c *Claim) (*verdict.Witness, error) {
	u := b.u
	parity, first, last := logic.False, c.Observed[0].Cycle, 0
	for _, p := range c.Observed {
		if u.Unreplayable(p.Wire) {
			return nil, nil // no finite run leads up to unknown state
		}
		parity = u.Graph.Xor(parity, u.At(p.Wire, p.Cycle))
		first, last = min(first, p.Cycle-int(b.depths[p.Wire])), max(last, p.Cycle)
	}
	if !u.Start.IsSteady() {
		first = u.First()
	}
	if u.Exhausted() {
		return nil, nil
	}
	values, err := b.solve(ctx, parity, c)
	if values[0] == nil {
		return nil, err
	}
	w := &verdict.Witness{FromReset: u.Start == unroll.Reset || u.Start == unroll.PowerUp, Samples: c.Samples}
	if w.FromReset {
		w.ResetCycles, w.Pulse = u.Spec.ResetCycles, u.Spec.Pulse
	}
	if c.Samples > 0 {
		w.Method = "sampled"
	} else if c.Gap() > 0 {
		w.Method = "exact"
		w.Faint = c.Faint
	}
	for _, p := range c.Observed {
		w.Observed = append(w.Observed, verdict.Probe{Wire: p.Wire, Cycle: p.Cycle - first})
	}
	secrets := b.secrets(values)
	for side := range w.Runs {
		w.Runs[side] = b.run(values[side], c.Observed, first, last)
		w.Runs[side].Secrets, w.Runs[side].Probability = secrets[side], c.Probabilities[side]
		w.Runs[side].Value = Replay(u.Netlist, w, side)
	}
	if w.Runs[0].Value == w.Runs[1].Value {
		return nil, errors.New("internal error: a counterexample did not replay on the netlist")
	}
	return w, nil
}

// solve returns the variables that are 1 on each side. The parity is 1 on the side where that is likelier.
func (b *Builder) solve(ctx context.Context, parity logic.Lit, c *Claim) (values [2]map[int]bool, err error) {
	g, space := b.u.Graph, b.u.Space
	// Observing every share as well makes the query give whole sharings.
	_, _, sources := logic.Extract(g, []logic.Lit{parity})
	sources = space.WithWholeSharings(slices.Concat(sources, c.Ones[0], c.Ones[1]))
	outputs := []logic.Lit{parity}
	for _, source := range sources {
		outputs = append(outputs, g.Var(source))
	}
	query := count.NewQuery
	if c.OfShares {
		query = count.NewSimulation
	}
	p := decide.NewPair(query(g, outputs, space), c.Evidence)
	goal := p.Graph.Xor(p.Outputs[0][0], p.Outputs[1][0])
	if c.Gap() > 0 {
		goal = p.Graph.And(goal, p.Outputs[0][0].NotIf(c.Probabilities[0] < c.Probabilities[1]))
	}
	value, _, err := p.Find(ctx, goal, b.solver)
	for side := 0; side < 2 && value != nil; side++ {
		values[side] = map[int]bool{}
		for i, source := range sources {
			values[side][source] = value(p.Outputs[side][i+1])
		}
	}
	return values, err
}

// secrets recombines the shares. Of a secret that is replaced, it gives the drawing that differs.
func (b *Builder) secrets(values [2]map[int]bool) (secrets [2][]*big.Int) {
	for side := range secrets {
		secrets[side] = make([]*big.Int, len(b.u.Spec.Secrets))
	}
	for i := range b.u.Space.Sharings {
		s := &b.u.Space.Sharings[i]
		if s.Bounded() {
			continue
		}
		pair := [2]*big.Int{recombine(s, values[0]), recombine(s, values[1])}
		if secrets[0][s.Secret] == nil || pair[0].Cmp(pair[1]) != 0 {
			secrets[0][s.Secret], secrets[1][s.Secret] = pair[0], pair[1]
		}
	}
	return secrets
}

func recombine(s *inputs.Sharing, ones map[int]bool) *big.Int {
	secret := new(big.Int)
	for share := range s.Count {
		word := new(big.Int)
		for bit := range s.Width {
			word.SetBit(word, bit, uint(logic.Constant(ones[s.Variable(share, bit)])))
		}
		if s.Modulus == nil {
			secret.Xor(secret, word)
		} else {
			secret.Mod(secret.Add(secret, word), s.Modulus)
		}
	}
	return secret
}

func (b *Builder) run(ones map[int]bool, observed []verdict.Probe, first, last int) verdict.Run {
	u := b.u
	var run verdict.Run
	assigned := u.Assign(ones)
	for cycle := first; cycle <= last; cycle++ {
		row := make([]bool, u.Netlist.InputEnd())
		for id := range row {
			row[id] = assigned.Input(netlist.ID(id), cycle)
		}
		run.Inputs = append(run.Inputs, row)
	}
	registers := b.presets(observed)
	for variable, one := range ones {
		if wire := u.Space.Variables[variable].Wire; u.Netlist.Gates[wire].Op == netlist.Reg {
			registers[wire] = one
		}
	}
	if len(registers) > 0 {
		run.Registers = registers
	}
	return run
}

// presets returns the registers before some probes that start at 1 without a reset to say so.
func (b *Builder) presets(observed []verdict.Probe) map[netlist.ID]bool {
	u, presets := b.u, map[netlist.ID]bool{}
	for i, g := range u.Netlist.Gates {
		id := netlist.ID(i)
		cleared := u.Start == unroll.PowerUp && g.Cleared == netlist.InitOne
		if g.Op == netlist.Reg && (cleared || u.Start.IsSteady() && u.SettledHigh(id)) {
			presets[id] = true
		}
	}
	if len(presets) > 0 {
		feeding := u.Spec.Feeding(u.Netlist, (&verdict.Origin{Probes: observed}).Wires()...)
		maps.DeleteFunc(presets, func(id netlist.ID, _ bool) bool { return !feeding[id] })
	}
	return presets
}

// Replay computes what is observed in one run of a witness, from the netlist alone.
func Replay(n *netlist.Netlist, w *verdict.Witness, side int) bool {
	value := n.ReplayForced(w.Forced(n), func(id netlist.ID, cycle int) bool { return w.Source(n, side, id, cycle) })
	parity := false
	for _, p := range w.Observed {
		parity = parity != value(p.Wire, p.Cycle)
	}
	return parity
}
