package tuplesearch

import (
	"context"
	"math/bits"
	"slices"

	"masklint/engine/decide"
	"masklint/engine/internal/frame"
	"masklint/engine/internal/runs/startup"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
)

const (
	// StartupSteps is the usual budget for all tuples outside the steady state.
	StartupSteps = Steps >> 6
	// startupUnrolling bounds the pairs of wire and cycle in each of these runs.
	startupUnrolling = 1 << 18
)

// Startup adds to a result the tuples that leak just after reset, or round an asynchronous clear.
// It waits until the failures of the steady state are accepted, and marks the search as incomplete
// wherever it leaves something out.
func Startup(ctx context.Context, job frame.Frame, order int, result *verdict.Result, steps int) error {
	// A notion may hold for as many probes as there are shares, but they always see the secret.
	question := masking.Question{Model: job.Model, Order: min(order, bits.OnesCount32(job.Labels.Both.Shares())-1)}
	scenarios := slices.Collect(job.Runs.Outside())
	if question.Order < 2 || len(scenarios) == 0 {
		return nil
	}
	if result.Unfinished != nil && result.Unfinished.Postponed {
		result.Startup.Incomplete = true
		return nil
	}
	s := &startupSearch{job: job, result: result, question: question}
	for _, scenario := range scenarios {
		s.scenarios = append(s.scenarios, scenario.Walks(job.Netlist)...)
	}
	result.Startup.Incomplete = result.Startup.Incomplete || job.Runs.Assume()
	s.budget = decide.NewBudget(steps)
	for _, g := range s.groups() {
		if err := s.searchGroup(ctx, g); err != nil {
			return err
		}
	}
	result.Startup.OutOfSteps = result.Startup.OutOfSteps || s.budget.Left < 0
	job.Steer(result.Startup.Origins)
	return nil
}

type startupSearch struct {
	job       frame.Frame
	result    *verdict.Result
	question  masking.Question
	scenarios []startup.Scenario
	budget    *decide.Budget
}

// group is some secrets that are searched together, without the probes that may leak them alone.
type group struct {
	secrets  []int
	excluded []bool
}

// groups puts the secrets that have not failed first, and gives each that leaks to one probe a group
// of its own. One that fails a tuple in the steady state gets none: that tuple would be found again.
func (s *startupSearch) groups() []group {
	isNoFailure := func(o verdict.Origin) bool { return o.Verdict < verdict.Violated }
	failures := slices.DeleteFunc(slices.Concat(s.result.Origins, s.result.Startup.Origins), isNoFailure)
	fanout := s.job.Netlist.Fanout()
	groups := []group{{}}
	for secret := range s.job.Spec.Secrets {
		own := frame.About(secret, failures)
		switch {
		case len(own) == 0:
			groups[0].secrets = append(groups[0].secrets, secret)
		case len(frame.SingleLeaks(own)) < len(own):
			s.result.Startup.Incomplete = true
		default:
			excluded := fanout.Reach(frame.WiresOf(own), func(netlist.ID) bool { return true })
			s.noteExcluded(excluded)
			groups = append(groups, group{secrets: []int{secret}, excluded: excluded})
		}
	}
	return groups
}

// noteExcluded marks the search as incomplete if it leaves out a wire that is not known to leak.
func (s *startupSearch) noteExcluded(excluded []bool) {
	for id, wire := range s.result.Wires {
		if excluded[id] && wire.Verdict != verdict.Leak {
			s.result.Startup.Incomplete = true
		}
	}
}

// searchGroup drops each secret at its first failures, and goes on with the others.
func (s *startupSearch) searchGroup(ctx context.Context, g group) error {
	scenarios := s.scenarios
	for len(scenarios) > 0 && len(g.secrets) > 0 {
		if s.budget.Left < 0 {
			s.result.Startup.Incomplete = true
			break
		}
		origins, err := s.searchScenario(ctx, g, scenarios[0])
		if err != nil {
			return err
		}
		s.result.Startup.Origins = append(s.result.Startup.Origins, origins...)
		before := len(g.secrets)
		g.secrets = slices.DeleteFunc(g.secrets, func(secret int) bool { return len(frame.About(secret, origins)) > 0 })
		if len(g.secrets) == before {
			scenarios = scenarios[1:]
		}
	}
	if len(g.secrets) == 0 || s.job.Spec.Cycles > 0 {
		return nil
	}
	return s.searchAcross(ctx, g)
}

// searchAcross tries the tuples with a probe just after reset and another at any later time. Where state feeds
// back, these may be like none in the first cycles, and like none in the steady state.
func (s *startupSearch) searchAcross(ctx context.Context, g group) error {
	one := s.newSearch(g, s.job.Spec.Keeping(g.secrets...), unroll.FreeControl)
	f := one.newFollower()
	if f == nil {
		return nil
	}
	f.asked.Early = true
	cover, err := f.design.Real(ctx, f.asked)
	if err != nil {
		return err
	}
	if _, _, err := f.decideCover(ctx, cover, one.findings); err != nil {
		return err
	}
	if !cover.Complete || one.open != nil || one.unaccepted > 0 {
		s.result.Startup.Incomplete = true
	}
	for _, o := range one.origins {
		o.Early = true
		s.result.Startup.Origins = append(s.result.Startup.Origins, o)
	}
	return nil
}

func (s *startupSearch) newSearch(g group, spec *masking.Spec, start unroll.Start) *search {
	one := &search{Frame: s.job.With(spec), findings: newFindings(s.budget, s.result), question: s.question}
	one.excluded = g.excluded
	one.Accepts = nil
	one.u = one.Runs.Unroll(start)
	return one
}

func (s *startupSearch) searchScenario(
	ctx context.Context, g group, scenario startup.Scenario,
) ([]verdict.Origin, error) {
	spec := scenario.Spec.Keeping(g.secrets...)
	one := s.newSearch(g, spec, unroll.PowerUp)
	one.u.Limit = min(one.Effort.Of(startupUnrolling), one.u.Limit)
	one.first = max(scenario.From-1, 0)
	one.last = spec.Cycles - 1
	if err := one.run(ctx); err != nil {
		return nil, err
	}
	s.budget.Left -= one.u.Unrolled()
	if one.open != nil || one.unaccepted > 0 {
		s.result.Startup.Incomplete = true
	}
	return scenario.Mark(one.origins), nil
}
