package compose

import (
	"math/bits"
	"slices"

	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// checkKind refuses the proofs that the rule is not about.
func (p *Proof) checkKind() error {
	if p.isNarrowed() {
		return errNarrowed
	}
	if len(p.Spec.Bounded) > 0 || slices.ContainsFunc(p.Spec.Randoms, masking.Random.Waits) {
		return errRandom
	}
	// Its proof may rest on the states that follow its own reset, which a parent need never give it.
	if p.Netlist.FeedsBack(func(netlist.ID) bool { return true }) {
		return errStateful
	}
	return nil
}

// portRoles returns the role of each wire of a proof as seen from outside, if the rule can use it.
func (p *Proof) portRoles() ([]labels.Label, error) {
	if err := p.checkKind(); err != nil {
		return nil, err
	}
	all := labels.Compute(p.Netlist, p.Spec).AllCycles
	// An input keeps its own role, and a public wire has none.
	carriesData := func(id netlist.ID) bool { return p.Netlist.Probed(id) && all[id] != 0 }
	roles := inputRoles(p.Netlist, all)
	var outputs []netlist.ID
	for _, output := range p.Spec.Outputs {
		for index, share := range output.Shares {
			for _, id := range share {
				if carriesData(id) {
					roles[id] |= 1 << index
					outputs = append(outputs, id)
				}
			}
		}
	}
	for id := range roles {
		if carriesData(netlist.ID(id)) && bits.OnesCount32(uint32(roles[id])) != 1 {
			roles[id] = unproved
		}
	}
	if p.Spec.Cycles > 0 || !balanced(p.Netlist, all, outputs) {
		return nil, errUnbalanced
	}
	return roles, nil
}

// isNarrowed reports whether a proof leaves out some values of its inputs.
func (p *Proof) isNarrowed() bool {
	return slices.ContainsFunc(p.Spec.Secrets, narrowed) || len(p.Spec.Assumed) > 0
}

// narrowed reports whether a secret's modulus leaves out some values of its ports.
func narrowed(s masking.Secret) bool {
	return s.Modulus != nil && s.Modulus.BitLen() <= len(s.Shares[0])
}

// balanced reports whether each wire that is not public can be given one stage, which rises by one
// at each register and is the same at all outputs.
func balanced(n *netlist.Netlist, all []labels.Label, outputs []netlist.ID) bool {
	p := &pipeline{Netlist: n, labels: all, fanout: n.Fanout(), stages: map[netlist.ID]int{}}
	for _, id := range outputs {
		p.place(id, 0)
	}
	for id := range netlist.ID(len(n.Gates)) {
		p.spread()
		// A gate that no output leads to starts a part of its own; its inputs come before it, and are placed.
		if _, placed := p.stages[id]; !placed {
			p.place(id, 0)
		}
	}
	return !p.conflict
}

// pipeline is an attempt to give wires their stages.
type pipeline struct {
	*netlist.Netlist
	labels   []labels.Label
	fanout   *netlist.Fanout
	stages   map[netlist.ID]int
	todo     []netlist.ID // placed, but their neighbours not yet
	conflict bool
}

func (p *pipeline) place(id netlist.ID, stage int) {
	if known, placed := p.stages[id]; placed {
		p.conflict = p.conflict || known != stage
	} else if p.labels[id] != 0 {
		p.stages[id] = stage
		p.todo = append(p.todo, id)
	}
}

// spread places all that is connected to the wires placed so far.
func (p *pipeline) spread() {
	for ; len(p.todo) > 0; p.todo = p.todo[1:] {
		id := p.todo[0]
		for _, in := range p.Gates[id].Inputs() {
			p.place(in, p.stages[id]-p.delay(id))
		}
		for _, reader := range p.fanout.Of(id) {
			p.place(reader, p.stages[id]+p.delay(reader))
		}
	}
}

func (p *pipeline) delay(id netlist.ID) int {
	if p.Gates[id].Op == netlist.Reg {
		return 1
	}
	return 0
}
