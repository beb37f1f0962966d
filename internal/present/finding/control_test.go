package finding_test

import (
	"testing"

	"masklint/internal/testing/testkit"
)

func high(port string, bit int, cycles ...int) testkit.Level {
	return testkit.Level{Port: port, Bit: bit, High: true, Cycles: cycles}
}

func low(port string, bit int, cycles ...int) testkit.Level {
	return testkit.Level{Port: port, Bit: bit, Cycles: cycles}
}

func TestAControlSequenceIsWordedInPortsAndCycles(t *testing.T) {
	cases := map[string][]testkit.Level{
		"en high in cycles 0 to 2; stall high in cycle 3":      {high("stall", 0, 3), high("en", 0, 0, 1, 2)},
		"en high in cycles 0, 1 and 3 to 5; en low in cycle 2": {high("en", 0, 0, 1, 3, 4, 5), low("en", 0, 2)},
		"mode = 2 in cycle 1; mode[1] high in cycle 2":         {low("mode", 0, 1), high("mode", 1, 1, 2)},
		"pick[3] low in cycles -1 and 0":                       {low("pick", 1, -1, 0)},
	}
	for want, levels := range cases {
		result, _ := testkit.Steered(t, levels...)
		if got := result.Findings[0].Witness.Control.Summary; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if result, _ := testkit.Steered(t); result.Findings[0].Witness.Control != nil {
		t.Error("a witness without settings has a sequence")
	}
}
