package trial

import (
	"math"
	"slices"

	"masklint/engine/internal/sampling/lanes"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// panel is the probes of one window whose parities are counted together.
type panel struct {
	window *window
	model  masking.Model
	sites  []site
	views  []view
	// members is the sum of the views' widths.
	members int
	// steered is set if something that the adversary picks reaches a probe.
	steered bool

	byHash map[uint64]int32
	// latest holds each wire's last site, plus one.
	latest map[netlist.ID]int
	marks  marks
	spare  []lanes.Node
}

// site is one probe of a panel.
type site struct {
	verdict.Probe
	// now and before are its settled values.
	now, before lanes.Node
	view        int32
}

// view is what one or more probes observe, without the values that the adversary knows.
type view struct {
	nodes []lanes.Node
	// parts are narrower views that lie inside it.
	parts []int32
	// above is the width of the narrowest view that has it as a part.
	above int
}

// widestUpTo reports whether a view fits into a width, and no view around it does.
func (v *view) widestUpTo(width int) bool { return len(v.nodes) <= width && width < v.above }

func newPanel(w *window, model masking.Model) *panel {
	return &panel{window: w, model: model, byHash: map[uint64]int32{}, latest: map[netlist.ID]int{}}
}

// marks is a set of nodes that is emptied in one step.
type marks struct {
	byNode  []uint32
	current uint32
}

func (m *marks) empty() { m.current++ }

func (m *marks) has(node lanes.Node) bool {
	return int(node) < len(m.byNode) && m.byNode[node] == m.current
}

// add reports whether the node is new.
func (m *marks) add(node lanes.Node) bool {
	if missing := int(node) + 1 - len(m.byNode); missing > 0 {
		m.byNode = append(m.byNode, make([]uint32, missing)...)
	}
	isNew := m.byNode[node] != m.current
	m.byNode[node] = m.current
	return isNew
}

// observe marks and lists what a probe sees. The list lasts until the next call.
func (p *panel) observe(model masking.Model, probe verdict.Probe) []lanes.Node {
	p.marks.empty()
	p.spare = p.spare[:0]
	p.window.EachShown(model, probe, func(value logic.Lit) {
		if node := lanes.Node(value.Node()); p.window.traitOf(value.Node())&drawn != 0 && p.marks.add(node) {
			p.spare = append(p.spare, node)
		}
	})
	return p.spare
}

// hashOf does not depend on the order of the nodes.
func hashOf(nodes []lanes.Node) (sum uint64) {
	for _, node := range nodes {
		sum += mix(uint64(node))
	}
	return sum
}

// mix is a step of SplitMix64.
func mix(x uint64) uint64 {
	x *= 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// add takes a probe, after those on the inputs of its gate.
func (p *panel) add(probe verdict.Probe) {
	w, earlier := p.window, p.window.Before(probe, p.model)
	s := site{
		Probe:  probe,
		now:    lanes.Node(w.At(probe.Wire, probe.Cycle).Node()),
		before: lanes.Node(w.At(earlier.Wire, earlier.Cycle).Node()),
		view:   p.viewOf(p.observe(p.model, probe)),
	}
	p.steered = p.steered || (w.traitOf(int(s.now))|w.traitOf(int(s.before)))&steered != 0
	whole := &p.views[s.view]
	for _, in := range w.Parts(probe, p.model) {
		if p.latest[in] == 0 {
			continue
		}
		inner := &p.sites[p.latest[in]-1]
		if inner.Cycle == probe.Cycle && inner.view != s.view && !slices.Contains(whole.parts, inner.view) {
			whole.parts = append(whole.parts, inner.view)
			p.views[inner.view].above = min(p.views[inner.view].above, len(whole.nodes))
		}
	}
	p.sites = append(p.sites, s)
	p.latest[probe.Wire] = len(p.sites)
}

func (p *panel) viewOf(nodes []lanes.Node) int32 {
	hash := hashOf(nodes)
	index, known := p.byHash[hash]
	if known {
		return index
	}
	for _, node := range nodes {
		p.steered = p.steered || p.window.traitOf(int(node))&steered != 0
	}
	p.byHash[hash] = int32(len(p.views))
	p.views = append(p.views, view{nodes: slices.Clone(nodes), above: math.MaxInt})
	p.members += len(nodes)
	return p.byHash[hash]
}

// between lists the views that are the widest up to one width, and wider than another.
func (p *panel) between(narrow, wide int) (views []*view) {
	for i := range p.views {
		if v := &p.views[i]; len(v.nodes) > narrow && v.widestUpTo(wide) {
			views = append(views, v)
		}
	}
	return views
}
