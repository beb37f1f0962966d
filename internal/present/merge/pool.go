package merge

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"masklint/engine/verdict"
	"masklint/internal/present/finding"
	"masklint/internal/present/report"
)

// The shards' runs are independent, so their counts add up to those of one large test. By Hoeffding's
// inequality, the difference of two means of n runs each exceeds its expectation by x/sqrt(n) with a
// probability of at most exp(-x^2). These are such x.
const (
	// A report has at most 2^22 excesses, which make three times as many comparisons, each with two sides.
	// Chance gets this far in any of them less than once in a million.
	suspicious = 5.6
	// Chance takes this much away less than once in 200.
	slack = 2.31
)

// pooledTest is what the tests of all parts say together.
type pooledTest struct {
	report.Tested
	// suspicion is set if the runs of all show a difference that none of them did.
	suspicion string
}

// joinTests claims only what the weakest part has shown, unless their counts can be added.
func joinTests(parts []part) (test pooledTest, _ error) {
	runsDivided := parts[0].Part.Detail.Tallies != nil
	for _, p := range parts {
		if (p.Part.Detail.Tallies != nil) != runsDivided {
			return test, fmt.Errorf("%s is malformed: it has divided the test of %s in another way", p.shard.name, p.Name)
		}
		if p.Tested == nil {
			continue
		}
		test.Bias = max(test.Bias, p.Tested.Bias)
		test.Cycles = max(test.Cycles, p.Tested.Cycles)
		if runsDivided || test.Samples == 0 {
			test.Samples += p.Tested.Samples
		} else {
			test.Samples = min(test.Samples, p.Tested.Samples)
		}
	}
	if !runsDivided || !countedAlike(parts) {
		return test, nil
	}
	return test, test.pool(parts)
}

// countedAlike is false once a part has found a leak, which changes what it counts from then on.
func countedAlike(parts []part) bool {
	first := parts[0].Part.Detail.Tallies.Panels
	sameParities := func(a, b verdict.Tally) bool { return a.Parities == b.Parities && a.Secrets == b.Secrets }
	return len(first) > 0 && !slices.ContainsFunc(parts, func(p part) bool {
		return !slices.EqualFunc(first, p.Part.Detail.Tallies.Panels, sameParities)
	})
}

func (test *pooledTest) pool(parts []part) error {
	bias, widest := 0.0, 0.0
	for panel, first := range parts[0].Part.Detail.Tallies.Panels {
		var sums []int64
		runs := 0.0
		for _, p := range parts {
			tally := p.Part.Detail.Tallies.Panels[panel]
			excesses, ok := decode(tally)
			if sums == nil {
				sums = make([]int64, len(excesses))
			}
			if !ok || len(excesses) != len(sums) {
				return fmt.Errorf("%s is malformed: the counts of %s cannot be read", p.shard.name, p.Name)
			}
			for i, excess := range excesses {
				sums[i] += excess
			}
			runs += float64(tally.Runs)
		}
		bias = max(bias, (suspicious+slack)/math.Sqrt(runs))
		if spread := widestSpread(sums, first.Secrets); spread >= suspicious*math.Sqrt(runs) {
			widest = max(widest, spread/runs)
		}
	}
	test.Bias = min(test.Bias, bias)
	if widest > 0 {
		test.suspicion = fmt.Sprintf("the %d runs of all shards together show a difference of %.2g between two secrets, "+
			"which none could confirm alone; check the target without --shard to find where", test.Samples, widest)
	}
	return nil
}

func decode(tally verdict.Tally) (excesses []int64, ok bool) {
	for rest := tally.Excesses; len(rest) > 0; {
		excess, size := binary.Varint(rest)
		if size <= 0 {
			return nil, false
		}
		excesses = append(excesses, excess)
		rest = rest[size:]
	}
	return excesses, tally.Runs > 0 && tally.Secrets > 1 && len(excesses)%(tally.Secrets-1) == 0
}

// widestSpread is how far apart the counts of any one parity are.
func widestSpread(excesses []int64, secrets int) float64 {
	var widest int64
	for parity := range slices.Chunk(excesses, secrets-1) {
		widest = max(widest, max(slices.Max(parity), 0)-min(slices.Min(parity), 0))
	}
	return float64(widest)
}

// suspect is a finding without a place or a fingerprint, so that nothing can accept it.
func suspect(message string) report.Finding {
	return report.Finding{
		Rule:      finding.RuleOf(&verdict.Origin{Verdict: verdict.Unknown}).Name,
		Remark:    report.Remark{Message: message},
		Signals:   []string{},
		Instances: []string{},
		Secrets:   []string{},
	}
}
