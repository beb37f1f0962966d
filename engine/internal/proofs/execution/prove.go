package execution

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"
)

// The bounds on one proof. Beyond them a gadget is not proved.
const (
	// Steps is the usual budget. A proof is not begun if that has fewer than stepsPerTuple for each tuple.
	Steps         = 1 << 28
	stepsPerTuple = 32
	maxNodes      = 1 << 13
	maxIndices    = 16
	// maxParts bounds the memory.
	maxParts = 1 << 21
)

// Claim is a property of a circuit.
type Claim struct {
	Order    int
	Glitches bool
	// Iterated asks for O-PINI in place of PINI.
	Iterated bool
	// Steps, unless it is 0, replaces the usual budget.
	Steps int
}

// Memo remembers the claims that were decided. It is safe for concurrent use, and its zero value is empty.
type Memo struct{ proved sync.Map }

// Proves reports whether a claim is proved within the budget, and before the context ends.
func (m *Memo) Proves(ctx context.Context, c *Circuit, claim Claim) bool {
	key := xxh3.HashString128(fmt.Sprint(*c, claim))
	if proved, known := m.proved.Load(key); known {
		return proved.(bool)
	}
	proved := prove(ctx, c, claim)
	if ctx.Err() == nil {
		m.proved.Store(key, proved)
	}
	return proved
}

// prover goes through the tuples of probes.
type prover struct {
	*simulator
	Claim
	probes []probe
	// sets are those of at most Order of the circuit's indices, and outputs has the probe of each.
	sets    []indices
	outputs map[indices]probe
	all     indices
	seen    []int
}

func prove(ctx context.Context, c *Circuit, claim Claim) bool {
	claim.Steps = cmp.Or(claim.Steps, Steps)
	p := &prover{Claim: claim, outputs: map[indices]probe{}}
	for _, n := range c.Nodes {
		if n.Kind == Share {
			p.all |= 1 << n.Index
		}
	}
	for _, output := range c.Outputs {
		p.all |= 1 << output.Index
	}
	if len(c.Nodes) > maxNodes || p.all >= 1<<maxIndices {
		return false
	}
	p.simulator = newSimulator(unfold(c))
	shown := c.shown(claim.Glitches)
	p.probes = p.internalProbes(shown)
	tuples := new(big.Int).Binomial(int64(len(p.probes)), int64(min(p.Order, len(p.probes))))
	if tuples.Cmp(big.NewInt(int64(p.Steps/stepsPerTuple))) > 0 {
		return false
	}
	for set := range p.all + 1 {
		if set&^p.all == 0 && set.count() <= claim.Order {
			p.sets = append(p.sets, set)
			p.outputs[set] = p.outputProbe(shown, set)
		}
	}
	// Small tuples come first, since a gadget that fails mostly does so on one of them.
	for size := 0; size <= claim.Order; size++ {
		if !p.holdsForAll(ctx, nil, p.probes, size) {
			return false
		}
	}
	return true
}

// holdsForAll tries each way to add some more probes of a pool to a tuple.
func (p *prover) holdsForAll(ctx context.Context, tuple, pool []probe, more int) bool {
	if more == 0 {
		p.work += len(p.sets)
		return p.work < p.Steps && len(p.known) < maxParts && ctx.Err() == nil && p.holds(tuple)
	}
	for i, next := range pool {
		if !p.holdsForAll(ctx, append(tuple, next), pool[i+1:], more-1) {
			return false
		}
	}
	return true
}

func (p *prover) holds(tuple []probe) bool {
	if p.Iterated {
		return p.hasFixedIndices(tuple, false) || p.hasFixedIndices(tuple, true)
	}
	fails := func(outputs indices) bool {
		limit := outputs.count() + len(tuple)
		return limit <= p.Order && !p.fits(tuple, outputs, limit, false) && !p.fits(tuple, outputs, limit, true)
	}
	return !slices.ContainsFunc(p.sets, fails)
}

// hasFixedIndices looks for the set A of O-PINI. If one serves, so does a larger one.
func (p *prover) hasFixedIndices(tuple []probe, counting bool) bool {
	serves := func(fixed indices) bool {
		fails := func(set indices) bool { return set&fixed == fixed && !p.fits(tuple, set, set.count(), counting) }
		return fixed.count() == min(len(tuple), p.all.count()) && !slices.ContainsFunc(p.sets, fails)
	}
	return slices.ContainsFunc(p.sets, serves)
}

// fits reports whether a limited number of indices, those of the outputs among them, simulate a
// tuple and these outputs in every execution.
func (p *prover) fits(tuple []probe, outputs indices, limit int, counting bool) bool {
	needed := outputs
	for execution, shown := range p.outputs[outputs] {
		p.seen = append(p.seen[:0], shown...)
		for _, probe := range tuple {
			p.seen = append(p.seen, probe[execution]...)
		}
		needed = p.widen(needed, p.seen, counting)
		if needed.count() > limit {
			return false
		}
	}
	return true
}
