package decide

import (
	"context"
	"slices"

	"masklint/engine/count"
	"masklint/engine/internal/proofs/reshare"
	"masklint/engine/logic"
	"masklint/engine/rewrite"
)

var innerCounting = &stage{
	name: "inner-counting",
	argument: `Two words whose sum depends on no mask, and of which one is uniform, are a uniform sharing of that
sum. Logic that reads nothing else is counted over that one word, however many masks lie before it.`,
	refutes: true,
	costly:  true,
	across:  countBehindInners,
}

// innerShare is how many times a survey's budget this stage may count for.
const innerShare = 4

func countBehindInners(ctx context.Context, s *Survey) error {
	open := s.openNarrowest(func(v *view) bool { return len(v.Values) == 1 })
	if len(open) == 0 {
		return nil
	}
	var shown []logic.Lit
	for i := range s.views {
		shown = append(shown, s.views[i].Values...)
	}
	prover := reshare.New(s.Unroller.Graph, s.Unroller.Space, s.steps)
	instructions := float64(innerShare * s.steps * InstructionsPerStep)
	for _, inner := range prover.Inners(shown) {
		if len(inner[0]) > maxCountedMasks || prover.Exhausted() || ctx.Err() != nil {
			continue
		}
		within := prover.Behind(inner)
		isOther := func(v *view) bool { return !within[v.Values[0].Node()] || v.outcome.Decided() }
		group := slices.DeleteFunc(slices.Clone(open), isOther)
		if len(group) > 0 && prover.Unmasked(inner) && s.isUniform(inner[1]) {
			instructions -= s.countBehind(ctx, inner, group, instructions)
		}
	}
	return nil
}

func (s *Survey) isUniform(word logic.Word) bool {
	q := count.NewQuery(s.Unroller.Graph, word, s.Unroller.Space)
	return !q.Pessimistic && rewrite.Simplify(q).Uniform == len(word)
}

// countBehind compares a few secrets exactly, and returns how many of the instructions it has spent.
func (s *Survey) countBehind(ctx context.Context, inner reshare.Inner, group []*view, instructions float64) float64 {
	outer := count.NewQuery(s.Unroller.Graph, slices.Concat(inner[0], inner[1]), s.Unroller.Space)
	q := innerQuery(s.Unroller.Graph, inner, group)
	secrets := int(min(instructions/q.SettingCost(), comparedSecrets))
	if secrets < 2 || outer.Pessimistic {
		return 0
	}
	outerSettings := outer.Settings(secrets, 1)[0]
	var settings [][]bool
	for _, setting := range outerSettings {
		settings = append(settings, innerSetting(outer, setting, q))
	}
	for i, difference := range count.Compare(ctx, q, settings) {
		if difference == nil {
			continue
		}
		for side, setting := range difference.Settings {
			isSame := func(other []bool) bool { return slices.Equal(setting, other) }
			difference.Settings[side] = outerSettings[slices.IndexFunc(settings, isSame)]
		}
		group[i].settle(Differs(outer, difference, []int{0}))
	}
	return float64(secrets) * q.SettingCost()
}

// innerQuery has the sum for its one secret, and the second word for its masks.
func innerQuery(from *logic.Graph, inner reshare.Inner, group []*view) *count.Query {
	width := len(inner[0])
	q := &count.Query{Graph: logic.New(), Valid: logic.True, Legal: logic.True}
	sum, mask := make(logic.Word, width), make(logic.Word, width)
	for bit := range width {
		sum[bit] = q.Graph.Var(len(q.Variables))
		mask[bit] = q.Graph.Var(len(q.Variables) + 1)
		q.Variables = append(q.Variables, count.Variable{Role: count.Secret, Bit: bit}, count.Variable{Role: count.Mask})
	}
	rest, _ := q.Graph.Sub(sum, mask)
	replacements := map[int]logic.Lit{}
	for bit := range width {
		replacements[inner[0][bit].Node()] = rest[bit].NotIf(inner[0][bit].Negated())
		replacements[inner[1][bit].Node()] = mask[bit].NotIf(inner[1][bit].Negated())
	}
	cutter := logic.NewCutter(from, q.Graph, func(node int, _ logic.Node) (logic.Lit, bool) {
		l, replaced := replacements[node]
		return l, replaced
	})
	for _, v := range group {
		q.Outputs = append(q.Outputs, cutter.Copy(v.Values[0]))
	}
	return q.Compact()
}

// innerSetting gives an inner query the sum that the two words, which are the outer query's outputs, have in a setting.
func innerSetting(outer *count.Query, setting []bool, inner *count.Query) []bool {
	values := outer.Graph.Eval(nil, func(number int) uint64 { return uint64(logic.Constant(setting[number])) })
	width := len(outer.Outputs) / 2
	var sum uint64
	for i, output := range outer.Outputs {
		sum += (values.Of(output) & 1) << (i % width)
	}
	result := make([]bool, len(inner.Variables))
	for i, v := range inner.Variables {
		result[i] = v.Role == count.Secret && sum>>v.Bit&1 == 1
	}
	return result
}
