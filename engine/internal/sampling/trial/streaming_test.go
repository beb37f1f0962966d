package trial

import (
	"testing"

	"masklint/engine/masking"
	"masklint/internal/testing/sketch"
)

func TestConsecutiveSecretsOfAStreamAreCompared(t *testing.T) {
	const changed = "y = reg0(reg0(1) & (a0 ^ reg0(a0))) ^ reg0(reg0(1) & (a1 ^ reg0(a1)))"
	smallWindows := defaultLimits
	smallWindows.windowValues = 1
	for _, cycles := range []int{0, 6} {
		for _, l := range []limits{defaultLimits, smallWindows} {
			c := sketch.New(t, changed)
			c.Spec.Cycles = cycles
			if held := test(t, c, masking.Stable, 1, l); len(held.leaks) > 0 {
				t.Errorf("%d cycles: held shares leak at %v", cycles, held.leaks)
			}
			c.Spec.Secrets[0].Streaming = true
			leak := test(t, c, masking.Stable, 1, l).leaks[c.Output]
			runs := witnessOf(t, leak).Runs
			if gapOf(leak) != 1 || runs[0].Secrets[0].Cmp(runs[1].Secrets[0]) == 0 {
				t.Errorf("%d cycles: a gap of %v between %v and %v", cycles, gapOf(leak), runs[0].Secrets, runs[1].Secrets)
			}
		}
	}
}

func TestSharesOfTwoCyclesOfAStreamGiveNoAlarm(t *testing.T) {
	c := sketch.New(t, "y = reg(a0) ^ a1")
	c.Spec.Secrets[0].Streaming = true
	if a := test(t, c, masking.Glitch, 1, defaultLimits); len(a.leaks) > 0 || len(a.Passed) != 1 {
		t.Errorf("got the leaks %v, and %v passed", a.leaks, a.Passed)
	}
}
