package decide

import (
	"context"

	"masklint/engine/count"
	"masklint/engine/logic"
	"masklint/engine/verdict"
)

const samplingArgument = `By Hoeffding's bound, a difference that it reports is chance with a probability under
2^-80. It proves nothing secure.`

// The numbers of blocks are of 1,024 samples for each secret.
const (
	quickBlocks  = 4
	longBlocks   = 256
	parityBlocks = 16

	// publicSettings is under how many values of the public inputs the secrets are compared.
	publicSettings = 3
	// These are how many secrets are compared, for settled values and for parities.
	valueSecrets  = 8
	paritySecrets = 6

	// These are the instructions that counting one output takes in a block, and drawing one mask.
	countingCost = 3
	drawingCost  = 10
)

var quickSampling = &stage{
	name:     "quick-sampling",
	argument: samplingArgument,
	refutes:  true,
	sweeps:   true,
	across:   func(ctx context.Context, s *Survey) error { return s.sampleValues(ctx, quickBlocks) },
}

var longSampling = &stage{
	name:     "long-sampling",
	argument: samplingArgument,
	refutes:  true,
	costly:   true,
	across:   func(ctx context.Context, s *Survey) error { return s.sampleValues(ctx, longBlocks) },
}

var paritySampling = &stage{name: "parity-sampling", argument: samplingArgument, onCone: sampleParities}

func sampleParities(ctx context.Context, c *cone) Outcome {
	// The effort is divided among the settings, of which there are fewer than this.
	const settings = 32
	expanded := c.expanded()
	perBlock := len(expanded.Graph.Nodes) + countingCost*len(expanded.parities)
	blocks := min(max(c.effort*InstructionsPerStep/settings/perBlock, 1), parityBlocks)
	groups := expanded.Settings(paritySecrets, publicSettings)
	return expanded.widest(count.Sample(ctx, expanded.Query, groups, blocks), Open)
}

// sampleValues looks for settled values that leak. It takes them all at once, because their cones overlap.
func (s *Survey) sampleValues(ctx context.Context, blocks int) error {
	probes, values := s.openValues()
	if len(values) == 0 {
		return nil
	}
	for i, evidence := range s.sample(ctx, count.NewQuery(s.Unroller.Graph, values, s.Unroller.Space), blocks) {
		if evidence != nil {
			s.leaks[values[i].Node()] = &Claim{Observed: probes[i : i+1], Evidence: evidence}
		}
	}
	return nil
}

// sample returns the evidence against each output on its own, or nil, from at most that many blocks.
func (s *Survey) sample(ctx context.Context, q *count.Query, blocks int) []*Evidence {
	if q.Pessimistic {
		return nil
	}
	groups := q.Settings(valueSecrets, publicSettings)
	perSetting := len(q.Graph.Nodes) + countingCost*len(q.Outputs) + drawingCost*len(q.Variables)
	affordable := s.steps * InstructionsPerStep / (len(groups) * len(groups[0]) * perSetting)

	// The lists of ones are long, so values that tell the same two settings apart share them.
	type settingPair struct{ first, second *bool }
	shared := map[settingPair]*Evidence{}
	found := make([]*Evidence, len(q.Outputs))
	for i, difference := range count.Sample(ctx, q, groups, min(blocks, max(affordable, 1))) {
		if difference == nil {
			continue
		}
		pair := settingPair{&difference.Settings[0][0], &difference.Settings[1][0]}
		if shared[pair] == nil {
			shared[pair] = Differs(q, difference, []int{0}).Evidence
		}
		found[i] = new(*shared[pair])
		found[i].Probabilities = difference.Probabilities
		found[i].Samples = difference.Samples
	}
	return found
}

// openValues returns each distinct settled value that could still be shown to leak, with a probe on it.
func (s *Survey) openValues() (probes []verdict.Probe, values []logic.Lit) {
	seen := map[int]bool{logic.False.Node(): true}
	for _, site := range s.sites {
		node := site.value.Node()
		if seen[node] || s.Unroller.Unreplayable(site.Wire) || s.leaks[node] != nil || s.views[site.view].outcome.Decided() {
			continue
		}
		seen[node] = true
		probes = append(probes, site.Probe)
		values = append(values, site.value)
	}
	return probes, values
}
