package forward

import (
	"context"
	"slices"

	"masklint/engine/decide"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
)

// A summary gives up the designer's gates, and what lies more than a few products back. A proof that
// follows one mask through several rounds needs both. So a wire that the summary leaves open gets a
// second try on the plain unrolling of the recent cycles, which starts from an older summary.

const (
	// maxLookBack is the most cycles that such a proof is sure to see, and recentValues bounds them by
	// the pairs of wire and cycle.
	maxLookBack  = 16
	recentValues = 1 << 20
	// A cycle may take this many steps, and more for each probe. A wire fails only once.
	recentSteps         = 2 << 20
	recentStepsPerProbe = 1000
)

// recent holds two starts, of which the older lies far enough back.
type recent struct {
	lookBack     int
	older, newer *start
	// unroller and decider are those of the older, and nil until they are needed.
	unroller *unroll.Unroller
	decider  *decide.Decider
	// failed marks the wires that have stayed open in some cycle.
	failed []bool
	// lastProof is the last cycle that needed them, or -1.
	lastProof int
}

func newRecent(n *netlist.Netlist, first int) recent {
	return recent{
		lookBack:  min(max(recentValues/len(n.Gates), 2), maxLookBack),
		older:     &start{cycle: first},
		newer:     &start{cycle: first},
		failed:    make([]bool, len(n.Gates)),
		lastProof: -1,
	}
}

// offer is told of each window's start.
func (r *recent) offer(s *start) {
	if s.cycle-r.newer.cycle < r.lookBack {
		return
	}
	if r.older.cycle != r.newer.cycle {
		r.unroller, r.decider = nil, nil
	}
	r.older, r.newer = r.newer, s
}

// span is the most cycles that a proof looks back.
func (r *recent) span() int { return 2*r.lookBack + 1 }

// proveRecent returns the wires that stay open.
func (p *Prover) proveRecent(ctx context.Context, open []netlist.ID) ([]netlist.ID, error) {
	r := &p.recent
	hopeful := slices.DeleteFunc(slices.Clone(open), func(id netlist.ID) bool { return r.failed[id] })
	if len(hopeful) == 0 {
		return open, nil
	}
	if r.unroller == nil {
		r.unroller = p.unrollFrom(r.older)
		r.decider = decide.New(r.unroller.Graph, r.unroller.Space, p.memo)
	}
	proofs := make([]proof, len(r.failed))
	request := decide.Request{
		Unroller: r.unroller,
		Decider:  r.decider,
		Steps:    recentSteps + recentStepsPerProbe*len(hopeful),
		Quick:    true,
	}
	if _, err := p.examine(ctx, request, hopeful, proofs); err != nil {
		return nil, err
	}
	for _, id := range hopeful {
		r.failed[id] = !proofs[id].found
		if proofs[id].found {
			r.lastProof = p.cycle
		}
	}
	return p.enter(open, proofs), nil
}
