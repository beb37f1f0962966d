package tuplesearch

import (
	"math/bits"
	"slices"

	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
)

// remembers reports whether a share or a mask can stay in the design for any length of time. Probes
// may then depend on each other however far apart they are, so no window of cycles holds them all.
func (s *search) remembers() bool {
	for id, label := range s.Labels.AllCycles {
		if label != 0 && s.u.ClosesLoop(netlist.ID(id)) {
			return true
		}
	}
	return slices.ContainsFunc(s.Spec.Randoms, func(r masking.Random) bool {
		return r.Waits() && !s.u.SettledHigh(r.When)
	})
}

// maxUnions bounds the sets of share indices that sharewise lists.
const maxUnions = 1 << 16

// sharewise proves all tuples from their labels, which hold in every cycle. Under probing, no tuple
// may have every share index. Under a notion, each probe must need no more than it is allowed alone.
func (s *search) sharewise(probes []*probe) bool {
	distinct := map[labels.Label]bool{}
	for _, p := range probes {
		distinct[p.label] = true
		if s.question.Notion != masking.Probing && !s.withinAllowance(p) {
			return false
		}
	}
	if s.question.Notion != masking.Probing {
		return true
	}
	unions := map[labels.Label]bool{0: true}
	for range s.question.Order {
		wider := map[labels.Label]bool{}
		for union := range unions {
			for label := range distinct {
				wider[union|label] = true
				if s.Labels.IsBoth(union|label) || len(wider) > maxUnions {
					return false
				}
			}
		}
		unions = wider
	}
	return true
}

func (s *search) withinAllowance(p *probe) bool {
	switch shares := p.label.Shares(); {
	case p.output == internal:
		return bits.OnesCount32(shares) <= 1
	case s.question.Notion == masking.PINI:
		return shares&^(1<<p.output) == 0
	default:
		return shares == 0
	}
}
