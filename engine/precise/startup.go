package precise

import (
	"context"

	"masklint/engine/internal/control"
	"masklint/engine/internal/startup"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// The search outside the steady state gets a fixed number of probes, and more for each flagged wire.
const (
	baseStartupProbes    = 1 << 15
	startupProbesPerWire = 2
	// unrolledPerProbe bounds the pairs of wire and cycle that it may unroll for each of them.
	unrolledPerProbe = 8
)

// Startup looks for first-order leaks that a result's assumptions leave out: in the cycles after
// reset, and round each asynchronous clear of part of the state. It passes over the wires at and
// behind a leak that the result has.
func Startup(ctx context.Context, job *Job, result *verdict.Result) (verdict.Startup, error) {
	s := &startupSearch{Job: job, fanout: job.Netlist.Fanout(), probes: baseStartupProbes}
	var leaks []netlist.ID
	for id, wire := range result.Wires {
		if wire.Flagged {
			s.probes += startupProbesPerWire
		}
		if wire.Verdict == verdict.Leak {
			leaks = append(leaks, netlist.ID(id))
		}
	}
	s.passOver(leaks)
	s.unrolled = unrolledPerProbe * s.probes
	for scenario := range startup.Scenarios(job.Netlist, job.Spec) {
		if s.probes <= 0 || s.unrolled <= 0 {
			s.Incomplete = true
			break
		}
		if err := s.search(ctx, scenario); err != nil {
			return verdict.Startup{}, err
		}
	}
	return s.Startup, nil
}

type startupSearch struct {
	*Job
	verdict.Startup
	fanout *netlist.Fanout
	// passed marks the wires at and behind the leaks that are known.
	passed []bool
	// probes and unrolled are what is left of the budget.
	probes, unrolled int
}

func (s *startupSearch) passOver(leaks []netlist.ID) {
	behind := s.fanout.Reach(leaks, func(netlist.ID) bool { return true })
	for id, passed := range s.passed {
		behind[id] = behind[id] || passed
	}
	s.passed = behind
}

func (s *startupSearch) search(ctx context.Context, scenario startup.Scenario) error {
	if scenario.Spec.Pulse == nil {
		s.Cycles = scenario.Spec.Cycles
	}
	a := newAnalysis(s.With(scenario.Spec), true)
	u := unroll.New(s.Netlist, scenario.Spec, s.Labels, unroll.PowerUp)
	u.Limit = min(s.unrolled, u.Limit)
	probes := s.listProbes(u, scenario)
	if len(probes) == 0 {
		return nil
	}
	if err := a.examine(ctx, u, probes, verdict.Secure); err != nil {
		return err
	}
	s.probes -= len(probes)
	s.unrolled -= u.Unrolled()
	for id := range a.troubles {
		if a.troubles[id] != nil && !a.leaks(netlist.ID(id)) {
			a.troubles[id], s.Incomplete = nil, true
		}
	}
	wires := a.originWires()
	origins, err := a.describe(ctx, wires)
	s.Origins = append(s.Origins, scenario.Mark(origins)...)
	if scenario.Spec.Pulse != nil {
		s.passOver(wires)
	}
	return err
}

// listProbes takes each wire in the cycles in which it may differ from the steady state, the
// earliest first, as far as the budget goes.
func (s *startupSearch) listProbes(u *unroll.Unroller, scenario startup.Scenario) []verdict.Probe {
	spans := s.spans(u, scenario)
	var wires []netlist.ID
	for id, cycles := range spans {
		if s.Labels.Flagged(netlist.ID(id)) && !s.passed[id] && cycles.first <= cycles.last {
			wires = append(wires, netlist.ID(id))
		}
	}
	probes, all := firstProbesOver(wires, func(id netlist.ID) cycleRange { return spans[id] }, s.probes)
	s.Incomplete = s.Incomplete || !all
	return probes
}

// spans starts a wire when every share, and the clear, can have reached it. It ends a wire without
// feedback when the last register that reset or the clear has set is out of its sight.
func (s *startupSearch) spans(u *unroll.Unroller, scenario startup.Scenario) []cycleRange {
	spans := make([]cycleRange, len(s.Netlist.Gates))
	disturbed := s.lastDisturbed(scenario.Spec)
	for id, depth := range scenario.Filled {
		spans[id] = cycleRange{first: scenario.From, last: scenario.Spec.Cycles - 1}
		if !u.Stateful(netlist.ID(id)) {
			spans[id].last = min(spans[id].last, disturbed+int(depth))
		}
	}
	delay := func(sources []netlist.ID, start int) {
		for id, distance := range s.fanout.Distances(s.Netlist, sources) {
			spans[id].first = max(spans[id].first, start+distance)
		}
	}
	for index := 0; s.Labels.Both>>index&1 == 1; index++ {
		var shares []netlist.ID
		for _, secret := range s.Spec.Secrets {
			shares = append(shares, secret.Shares[index]...)
		}
		delay(shares, u.First())
	}
	if pulse := scenario.Spec.Pulse; pulse != nil {
		delay(startup.Disturbed(pulse), pulse.First)
	}
	return spans
}

// lastDisturbed is the last cycle in which a probe before any register sees something of reset or the clear.
func (s *startupSearch) lastDisturbed(spec *masking.Spec) int {
	last := -1
	if spec.Pulse != nil {
		last = spec.Pulse.Last
	}
	if s.Model&masking.Transition != 0 {
		last++
	}
	// A wire lets glitches through in the cycle in which it takes its settled value.
	if s.Model&masking.Glitch != 0 && control.Settles(s.Netlist, spec) {
		last++
	}
	return last
}
