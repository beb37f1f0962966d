package trace_test

import (
	"slices"
	"strings"
	"testing"

	"masklint/engine/netlist"
	"masklint/internal/present/trace"
	"masklint/internal/testing/testkit"
)

// ways writes the way of each share, and last the way onward from where they meet.
func ways(found *trace.Trace) (lines []string) {
	for _, share := range found.Shares {
		lines = append(lines, way(share.Steps))
	}
	return append(lines, way(found.Onward))
}

func way(steps []trace.Step) string {
	var names []string
	for _, step := range steps {
		names = append(names, step.Name)
	}
	return strings.Join(names, " > ")
}

func TestFollow(t *testing.T) {
	result, _ := testkit.HalfMasked(t)
	fromLeak := []string{"a[0] > sum in top.u", "a[1] > sum in top.u", "q in top.late, a register"}
	for name, c := range map[string]struct {
		signals    []string
		ways       []string
		hasFinding bool
	}{
		"a leak leads back to its finding": {
			signals:    []string{"z"},
			ways:       fromLeak,
			hasFinding: true,
		},
		"a secure wire leads to where the shares meet": {
			signals: []string{"y"},
			ways:    []string{"a[0] > masked, a register > y", "a[1] > y", ""},
		},
		"one share meets no other": {
			signals: []string{"masked"},
			ways:    []string{"a[0] > masked, a register", ""},
		},
		"the worst of several wires is followed": {
			signals:    []string{"masked", "z", "y"},
			ways:       fromLeak,
			hasFinding: true,
		},
	} {
		t.Run(name, func(t *testing.T) {
			var wires []netlist.ID
			for _, signal := range c.signals {
				wires = append(wires, testkit.Wires(t, result, signal)...)
			}
			found := trace.Follow(result, wires)
			if got := ways(found); !slices.Equal(got, c.ways) {
				t.Errorf("got %q, want %q", got, c.ways)
			}
			if hasFinding := found.Finding != nil; hasFinding != c.hasFinding {
				t.Errorf("got the finding %v", found.Finding)
			}
		})
	}
}
