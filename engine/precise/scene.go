package precise

import (
	"context"

	"masklint/engine/decide"
	"masklint/engine/logic"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
	"masklint/engine/witness"
)

// scene is a set of probes on one unrolling, and what is known about them so far.
type scene struct {
	u       *unroll.Unroller
	model   masking.Model
	decider *decide.Decider
	sites   []site
	views   []view
	// leaks holds the settled values, by node, that are known to leak on their own.
	leaks map[int]*witness.Claim
	// left lists the probes that did not fit into the unrolling.
	left []verdict.Probe
}

// site is one probe.
type site struct {
	verdict.Probe
	value logic.Lit
	view  int32
}

// view is what one or more probes observe.
type view struct {
	unroll.Observation
	// parts are earlier views that are subsets of this one. A subset of a secure view is secure,
	// and a superset of a leaking one leaks.
	parts   []int32
	level   int32
	outcome decide.Outcome
	claim   *witness.Claim
	// large is set once a sweep has reached its limit here, or in a part.
	large bool
}

type viewKey struct{ now, before, cycle int32 }

// newScene takes probes in the order of their cycles and wires.
func newScene(ctx context.Context, u *unroll.Unroller, model masking.Model, probes []verdict.Probe, memo *decide.Memo) *scene {
	s := &scene{u: u, model: model, leaks: map[int]*witness.Claim{}}
	// A witness cannot be replayed on a wire with feedback, so such a wire never stands for one without.
	byFeedback := map[bool]map[viewKey]int32{false: {}, true: {}}
	latest := make([]int32, len(u.Netlist.Gates)) // each wire's last site, plus one
	for i, probe := range probes {
		value, key := u.At(probe.Wire, probe.Cycle), s.key(probe)
		views := byFeedback[u.Unreplayable(probe.Wire)]
		index, known := views[key]
		var v view
		if !known {
			v = view{Observation: u.Observe(model, probe), outcome: decide.Open}
		}
		if u.Exhausted() || i%1024 == 0 && ctx.Err() != nil {
			s.left = probes[i:]
			break
		}
		if !known {
			for _, feed := range u.Parts(probe, model) {
				if at := latest[feed] - 1; at >= 0 && (u.Start == unroll.Steady || s.sites[at].Cycle == probe.Cycle) {
					part := s.sites[at].view
					v.parts, v.level = append(v.parts, part), max(v.level, s.views[part].level+1)
				}
			}
			index = int32(len(s.views))
			views[key], s.views = index, append(s.views, v)
		}
		s.sites = append(s.sites, site{probe, value, index})
		latest[probe.Wire] = int32(len(s.sites))
	}
	s.decider = decide.New(u.Graph, u.Space, memo)
	return s
}

func (s *scene) key(p verdict.Probe) viewKey {
	earlier := s.u.Earlier(p.Cycle, s.model)
	if s.model&masking.Glitch == 0 {
		return viewKey{now: int32(s.u.At(p.Wire, p.Cycle).Node()), before: int32(s.u.At(p.Wire, earlier).Node())}
	}
	// A register that only delays a value shows what the value does.
	if s.u.Netlist.Gates[p.Wire].Op == netlist.Reg {
		return viewKey{int32(s.u.At(p.Wire, p.Cycle).Node()), int32(s.u.At(p.Wire, earlier).Node()), -1}
	}
	return viewKey{int32(s.u.Cone(p.Wire, p.Cycle)), int32(s.u.Cone(p.Wire, earlier)), int32(p.Cycle)}
}

func (v *view) settle(o decide.Outcome) {
	if v.outcome, v.claim = o, nil; o.Evidence != nil {
		v.claim = witness.NewClaim(v.Observation, o.Evidence)
	}
}

// open returns the views that are not decided.
func (s *scene) open() []int32 {
	var open []int32
	for i := range s.views {
		if !s.views[i].outcome.Decided() {
			open = append(open, int32(i))
		}
	}
	return open
}

// inherit takes a leak from a view's parts. It reports whether all of them are secure.
func (s *scene) inherit(v *view) (partsSecure bool) {
	partsSecure = true
	for _, part := range v.parts {
		p := &s.views[part]
		if p.outcome.Verdict == verdict.Leak && v.outcome.Verdict != verdict.Leak {
			v.outcome, v.claim = p.outcome, p.claim
		}
		partsSecure = partsSecure && p.outcome.Verdict == verdict.Secure
	}
	return partsSecure
}

// spread carries verdicts between views and their parts, and from values to the views that show them.
func (s *scene) spread() {
	for _, site := range s.sites {
		v := &s.views[site.view]
		if claim := s.leaks[site.value.Node()]; claim != nil && !v.outcome.Decided() {
			v.outcome, v.claim = decide.Outcome{Verdict: verdict.Leak}, claim
		} else if claim == nil && v.outcome.Verdict == verdict.Leak && len(v.Values) == 1 && v.Values[0].Node() == site.value.Node() {
			s.leaks[site.value.Node()] = v.claim
		}
	}
	for i := range s.views {
		s.inherit(&s.views[i])
	}
	for i := len(s.views) - 1; i >= 0; i-- {
		for _, part := range s.views[i].parts {
			if s.views[i].outcome.Verdict == verdict.Secure && !s.views[part].outcome.Decided() {
				s.views[part].settle(s.views[i].outcome)
			}
		}
	}
}
