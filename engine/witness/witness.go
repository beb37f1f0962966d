// Package witness turns evidence into two concrete runs, and replays them on the netlist.
package witness

import (
	"context"
	"errors"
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
	parity := logic.False
	for _, p := range c.Observed {
		if u.Unreplayable(p.Wire) {
			return nil, nil // no finite run leads up to unknown state
		}
		parity = u.Graph.Xor(parity, u.At(p.Wire, p.Cycle))
	}
	if u.Exhausted() {
		return nil, nil
	}
	values, err := b.solve(ctx, parity, c)
	if values[0] == nil {
		return nil, err
	}
	w, first := b.Outline(c.Observed)
	w.Samples = c.Samples
	if c.Samples > 0 {
		w.Method = "sampled"
	} else if c.Gap() > 0 {
		w.Method = "exact"
		w.Faint = c.Faint
	}
	secrets := b.secrets(values)
	for side := range w.Runs {
		b.fill(&w.Runs[side], values[side], first)
		w.Runs[side].Secrets, w.Runs[side].Probability = secrets[side], c.Probabilities[side]
	}
	return w, Confirm(u.Netlist, w)
}

// Outline returns a witness of some probes whose inputs are all 0, and the unrolling's cycle in which it starts.
func (b *Builder) Outline(observed []verdict.Probe) (w *verdict.Witness, first int) {
	u := b.u
	first, last := observed[0].Cycle, 0
	for _, p := range observed {
		first = min(first, p.Cycle-int(b.depths[p.Wire]))
		last = max(last, p.Cycle)
	}
	w = &verdict.Witness{FromReset: u.Start == unroll.Reset || u.Start == unroll.PowerUp}
	if !u.Start.IsSteady() {
		first = u.First()
	}
	if w.FromReset {
		w.ResetCycles, w.Pulse = u.Spec.ResetCycles, u.Spec.Pulse
	}
	for _, p := range observed {
		w.Observed = append(w.Observed, verdict.Probe{Wire: p.Wire, Cycle: p.Cycle - first})
	}
	for side := range w.Runs {
		for range last - first + 1 {
			w.Runs[side].Inputs = append(w.Runs[side].Inputs, make([]bool, u.Netlist.InputEnd()))
		}
	}
	b.preset(w, observed)
	return w, first
}

// Confirm replays both runs of a witness for their values. It fails if these are equal.
func Confirm(n *netlist.Netlist, w *verdict.Witness) error {
	for side := range w.Runs {
		w.Runs[side].Value = Replay(n, w, side)
	}
	if w.Runs[0].Value == w.Runs[1].Value {
		return errors.New("internal error: a counterexample did not replay on the netlist")
	}
	return nil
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

// fill gives a run the variables that are 1.
func (b *Builder) fill(run *verdict.Run, ones map[int]bool, first int) {
	assigned := b.u.Assign(ones)
	for cycle, row := range run.Inputs {
		for id := range row {
			row[id] = assigned.Input(netlist.ID(id), first+cycle)
		}
	}
	for variable, one := range ones {
		if wire := b.u.Space.Variables[variable].Wire; b.u.Netlist.Gates[wire].Op == netlist.Reg {
			run.Preset(wire, one)
		}
	}
}

// preset takes the registers before some probes that start at 1 without a reset to say so.
func (b *Builder) preset(w *verdict.Witness, observed []verdict.Probe) {
	u := b.u
	for i, feeds := range u.Spec.Feeding(u.Netlist, (&verdict.Origin{Probes: observed}).Wires()...) {
		id, g := netlist.ID(i), &u.Netlist.Gates[i]
		cleared := u.Start == unroll.PowerUp && g.Init == netlist.InitUnknown && g.Cleared == netlist.InitOne
		if feeds && g.Op == netlist.Reg && (cleared || u.Start.IsSteady() && u.SettledHigh(id)) {
			w.Runs[0].Preset(id, true)
			w.Runs[1].Preset(id, true)
		}
	}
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
