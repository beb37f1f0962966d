package trial

import (
	"slices"

	"masklint/engine/internal/sampling/lanes"
)

// split divides a parity between two probes, of which one sees the part that one of some views has.
func (p *panel) split(owners []site, views []*view, nodes []lanes.Node) [2]feature {
	for _, v := range views {
		var inside, outside []lanes.Node
		for _, node := range nodes {
			if slices.Contains(v.nodes, node) {
				inside = append(inside, node)
			} else {
				outside = append(outside, node)
			}
		}
		if inside == nil {
			continue
		}
		if other := p.narrowest(owners, outside); other.nodes != nil || outside == nil {
			return [2]feature{p.narrowest(owners, inside), other}
		}
	}
	return [2]feature{}
}

// narrowest returns the first of some sites that sees all of some nodes.
func (p *panel) narrowest(owners []site, nodes []lanes.Node) feature {
	for _, s := range owners {
		seen := p.views[s.view].nodes
		if !slices.ContainsFunc(nodes, func(node lanes.Node) bool { return !slices.Contains(seen, node) }) {
			return feature{nodes: nodes, probe: s.Probe}
		}
	}
	return feature{}
}

// pairLeak restates a hit in terms of wires, under the weakest model in which each probe sees its part.
func (p *panel) pairLeak(x pairHit) *Leak {
	leak := &Leak{Difference: x.suspicion(x.runs)}
	isUnseen := func(node lanes.Node) bool { return !p.marks.has(node) }
	for _, f := range x.features {
		if f.nodes == nil {
			continue
		}
		for _, model := range weakerModels(p.model) {
			p.observe(model, f.probe)
			if !slices.ContainsFunc(f.nodes, isUnseen) {
				leak.Model |= model
				leak.Observed = toggled(leak.Observed, p.wiresOf(f.nodes, model, f.probe))
				break
			}
		}
		leak.Probes = slices.Compact(append(leak.Probes, f.probe))
	}
	return leak
}

// toggled adds some terms to a parity. One that is in it already cancels.
func toggled[T comparable](parity, terms []T) []T {
	for _, term := range terms {
		if i := slices.Index(parity, term); i >= 0 {
			parity = slices.Delete(parity, i, i+1)
		} else {
			parity = append(parity, term)
		}
	}
	return parity
}
