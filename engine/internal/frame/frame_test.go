package frame_test

import (
	"slices"
	"testing"

	"masklint/engine/internal/frame"
	"masklint/engine/verdict"
)

func TestAVerdictHasTheNarrowestScopeOfItsProofs(t *testing.T) {
	var scope frame.Scope
	for _, proof := range []frame.Scope{{Cycles: 40}, {}, {Cycles: 12}, {SteadyOnly: true}, {Cycles: 20}} {
		scope = scope.Intersect(proof)
	}
	var result verdict.Result
	scope.Mark(&result)
	if result.BoundedCycles != 12 || result.FromPowerUp {
		t.Errorf("got %+v", scope)
	}
}

func TestAHigherEffortHasAllTheLevelsOfALowerOne(t *testing.T) {
	for most, want := range map[int][]int{0: {1}, 1: {1}, 2: {1, 2}, 3: {1, 2, 4}, 16: {1, 2, 4, 8, 16}} {
		var levels []int
		for effort := range (frame.Effort{Times: 1, Most: most}).Levels() {
			levels = append(levels, effort.Times)
		}
		if !slices.Equal(levels, want) {
			t.Errorf("effort %d has the levels %v", most, levels)
		}
	}
	if (frame.Effort{Times: 1, Most: 16, Stages: frame.BriefStages}).Last().Times > 1 {
		t.Error("an early answer has a second level")
	}
}
