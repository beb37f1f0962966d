package tuples

import (
	"cmp"
	"context"
	"fmt"

	"masklint/engine/decide"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/engine/witness"
)

// record takes the outcome of a family, which is one tuple unless it is secure.
func (s *search) record(ctx context.Context, f family, a attempt) error {
	o := a.outcome
	if o.Verdict == verdict.Secure {
		s.coverage.Decided += f.size()
		return nil
	}
	tuple := f.first()
	origin := verdict.Origin{Verdict: o.Verdict, Model: s.Model, Why: o.Why}
	for _, p := range tuple {
		origin.Probes = append(origin.Probes, p.at[0])
		if o.Verdict == verdict.Leak && s.u.Unreplayable(p.at[0].Wire) {
			origin.Verdict, origin.Why = verdict.Unknown, decide.WhyFeedback
		}
	}
	origin.Wire = s.anchor(origin.Probes)
	if origin.Verdict == verdict.Unknown {
		s.open = cmp.Or(s.open, &origin)
		return nil
	}
	s.coverage.Decided++
	if s.unaccepted >= maxOrigins {
		return nil
	}
	if origin.Verdict == verdict.Violated {
		origin.Secrets = s.overdrawn(tuple, s.unexplained(tuple, a.needed))
		if origin.Secrets == nil {
			// A waiver that was written for this tuple is still in use.
			if s.Acceptance(origin.Wire, origin.Verdict) != verdict.Waived {
				s.explained = true
				return nil
			}
			origin.Secrets = s.overdrawn(tuple, a.needed)
		}
	}
	return s.recordFailure(ctx, tuple, origin, o.Evidence)
}

func (s *search) recordFailure(
	ctx context.Context, tuple []*probe, origin verdict.Origin, e *decide.Evidence,
) (err error) {
	var claim *witness.Claim
	if e != nil {
		claim = witness.NewClaim(observe(tuple), e)
		claim.OfShares = origin.Verdict == verdict.Violated
		if !claim.OfShares {
			claim = s.weaken(ctx, &origin, claim)
			origin.Wire = s.anchor(origin.Probes)
			origin.Secrets = claim.Secrets(s.u.Space)
		}
	}
	if !s.question.KeepGoing && s.Acceptance(origin.Wire, origin.Verdict) == verdict.Open {
		s.unaccepted++
	} else {
		// There may be very many of these, so one stands for all that a waiver cannot tell apart.
		s.budget.Charge(decide.Cost{Own: acceptedCost})
		kind := fmt.Sprint(origin.Wire, origin.Verdict, origin.Model, origin.Secrets)
		if s.reported[kind] {
			return nil
		}
		s.reported[kind] = true
	}
	if claim != nil {
		origin.Witness, err = witness.New(s.u, s.Solver).Build(ctx, claim)
		s.decider.Extend()
	}
	s.origins = append(s.origins, origin)
	return err
}

// anchor is the wire at which a tuple is reported: the last, unless that has a finding of its own,
// whose waiver would then hide the tuple.
func (s *search) anchor(probes []verdict.Probe) netlist.ID {
	var last, lastSound netlist.ID
	for _, p := range probes {
		last = max(last, p.Wire)
		if s.excluded == nil || !s.leaking(p.Wire) {
			lastSound = max(lastSound, p.Wire)
		}
	}
	return cmp.Or(lastSound, last)
}

// weaken gives a leaking tuple the weakest model that shows it, and returns that model's evidence.
func (s *search) weaken(ctx context.Context, origin *verdict.Origin, claim *witness.Claim) *witness.Claim {
	model, weaker := witness.Weaken(ctx, s.u, s.decider, s.Model, effort, origin.Probes...)
	origin.Model = model
	claim = cmp.Or(weaker, claim)
	// Where no more values tell the secrets apart than there are probes, probe those instead.
	if origin.Model != masking.Stable && len(claim.Observed) <= len(origin.Probes) {
		origin.Model, origin.Probes = masking.Stable, claim.Observed
	}
	return claim
}
