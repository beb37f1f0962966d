package decide

import (
	"context"

	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

// site is one probe of a survey.
type site struct {
	verdict.Probe
	// value is the wire's settled value.
	value logic.Lit
	view  int32
}

// view is an observation that one or more probes make, and what is known about it.
type view struct {
	unroll.Observation
	// parts are earlier views that are subsets of this one. A subset of a secure view is secure,
	// and a superset of a leaking one leaks.
	parts []int32
	// level is the longest chain of parts below it.
	level   int32
	outcome Outcome
	claim   *Claim
	// large is set once a sweep has reached its limit here.
	large bool
}

// viewKey is equal for probes that make the same observation.
type viewKey struct {
	// now and before are nodes, or glitch cones in the given cycle.
	now, before, cycle int32
	// sameCycle is set if before is of that cycle too, and not of the one before it.
	sameCycle bool
	// A witness cannot be replayed on a wire with feedback, so such a wire never stands for one without.
	unreplayable bool
}

// ofValues is the cycle of a key that holds nodes.
const ofValues = -1

// probesPerLook is how many probes are unrolled between two looks at the context.
const probesPerLook = 1024

// observe unrolls the probes, and gives those that see the same one view.
func (s *Survey) observe(ctx context.Context, probes []verdict.Probe) {
	u := s.Unroller
	indices := map[viewKey]int32{}
	latest := make([]int32, len(u.Netlist.Gates)) // each wire's last site, plus one
	for i, probe := range probes {
		value := u.At(probe.Wire, probe.Cycle)
		key := s.key(probe)
		index, known := indices[key]
		var observation unroll.Observation
		if !known {
			observation = u.Observe(s.model, probe)
		}
		if u.Exhausted() || i%probesPerLook == 0 && ctx.Err() != nil {
			s.Left = probes[i:]
			return
		}
		if !known {
			index = int32(len(s.views))
			indices[key] = index
			s.views = append(s.views, s.newView(probe, observation, latest))
		}
		s.sites = append(s.sites, site{Probe: probe, value: value, view: index})
		latest[probe.Wire] = int32(len(s.sites))
	}
}

func (s *Survey) newView(probe verdict.Probe, observation unroll.Observation, latest []int32) view {
	v := view{Observation: observation, outcome: Open}
	for _, feed := range s.Unroller.Parts(probe, s.model) {
		if latest[feed] == 0 {
			continue
		}
		// In the steady state, any cycle stands for all.
		if part := s.sites[latest[feed]-1]; s.Unroller.Start == unroll.Steady || part.Cycle == probe.Cycle {
			v.parts = append(v.parts, part.view)
			v.level = max(v.level, s.views[part.view].level+1)
		}
	}
	return v
}

func (s *Survey) key(p verdict.Probe) viewKey {
	u := s.Unroller
	earlier := u.Before(p, s.model)
	key := viewKey{cycle: ofValues, unreplayable: u.Unreplayable(p.Wire)}
	// A register has no glitches, so it shows what any wire with its values does.
	if s.model&masking.Glitch == 0 || u.Netlist.Gates[p.Wire].Op == netlist.Reg {
		key.now = int32(u.At(p.Wire, p.Cycle).Node())
		key.before = int32(u.At(earlier.Wire, earlier.Cycle).Node())
		return key
	}
	key.now = int32(u.Cone(p.Wire, p.Cycle))
	key.before = int32(u.Cone(earlier.Wire, earlier.Cycle))
	key.sameCycle = earlier.Cycle == p.Cycle
	key.cycle = int32(p.Cycle)
	return key
}

func (v *view) settle(outcome Outcome) {
	v.outcome = outcome
	v.claim = nil
	if outcome.Evidence != nil {
		v.claim = &Claim{Observed: v.Select(outcome.Evidence.Parity), Evidence: outcome.Evidence}
	}
}

// wantsWork reports whether more effort could decide a view.
func (v *view) wantsWork() bool { return !v.large && v.outcome.Why == WhyBudget }

// open returns the views that are not decided.
func (s *Survey) open() []int32 {
	var open []int32
	for i := range s.views {
		if !s.views[i].outcome.Decided() {
			open = append(open, int32(i))
		}
	}
	return open
}

// inherit takes a leak from a view's parts. It reports whether all of them are secure.
func (s *Survey) inherit(v *view) (partsSecure bool) {
	partsSecure = true
	for _, index := range v.parts {
		part := &s.views[index]
		if part.outcome.Verdict == verdict.Leak && v.outcome.Verdict != verdict.Leak {
			v.outcome = part.outcome
			v.claim = part.claim
		}
		partsSecure = partsSecure && part.outcome.Verdict == verdict.Secure
	}
	return partsSecure
}

// spread carries leaks up to the views that hold them, and proofs down to their parts.
func (s *Survey) spread() {
	for _, site := range s.sites {
		s.exchangeLeak(site)
	}
	for i := range s.views {
		s.inherit(&s.views[i])
	}
	for i := len(s.views) - 1; i >= 0; i-- {
		s.passDown(&s.views[i])
	}
}

// passDown gives a view's proof, if it has one, to its open parts.
func (s *Survey) passDown(whole *view) {
	for _, part := range whole.parts {
		if whole.outcome.Verdict == verdict.Secure && !s.views[part].outcome.Decided() {
			s.views[part].settle(whole.outcome)
		}
	}
}

// exchangeLeak passes a leak between a probe's settled value and its view, which shows that value.
func (s *Survey) exchangeLeak(site site) {
	v, node := &s.views[site.view], site.value.Node()
	switch claim := s.leaks[node]; {
	case claim != nil && !v.outcome.Decided():
		v.outcome = Outcome{Verdict: verdict.Leak}
		v.claim = claim
	case claim == nil && v.outcome.Verdict == verdict.Leak && len(v.Values) == 1 && v.Values[0].Node() == node:
		s.leaks[node] = v.claim
	}
}
