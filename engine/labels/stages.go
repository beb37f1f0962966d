package labels

import "masklint/engine/netlist"

// Stages returns the pipeline stage of each wire that has a share domain: the most registers on a way from a share
// to it. A register that only keeps its value counts once. Behind longer loops it is the fewest registers.
func Stages(n *netlist.Netlist, domains []Domain) []int {
	s := &stager{
		netlist: n,
		domains: domains,
		stages:  make([]int, len(domains)),
		states:  make([]stageState, len(domains)),
	}
	var shares []netlist.ID
	for id := range netlist.ID(len(domains)) {
		s.visit(id, 0)
		if domains[id].Shares != 0 && !n.Probed(id) {
			shares = append(shares, id)
		}
	}
	for id, fewest := range n.Fanout().Distances(n, shares) {
		if s.states[id] == behindLoop {
			s.stages[id] = fewest
		}
	}
	return s.stages
}

type stageState uint8

const (
	unvisited stageState = iota
	onPath
	counted
	behindLoop
)

type stager struct {
	netlist *netlist.Netlist
	domains []Domain
	// stages holds, for a wire that is onPath, the number of registers on the path before it.
	stages []int
	states []stageState
}

// visit counts a wire's stage, at the end of a path against the flow that has passed some registers.
func (s *stager) visit(id netlist.ID, passed int) {
	if s.states[id] != unvisited || s.domains[id].Shares == 0 {
		return
	}
	s.states[id], s.stages[id] = onPath, passed
	g := &s.netlist.Gates[id]
	delay := 0
	if g.Op == netlist.Reg {
		delay = 1
	}
	stage, state := 0, counted
	for _, in := range g.Inputs() {
		s.visit(in, passed+delay)
		switch {
		case s.states[in] == counted:
			stage = max(stage, s.stages[in])
		case s.states[in] == behindLoop, s.states[in] == onPath && passed+delay-s.stages[in] > 1:
			state = behindLoop
		}
	}
	s.states[id], s.stages[id] = state, stage+delay
}
