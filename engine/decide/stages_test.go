package decide

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"masklint/engine/count"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/engine/verdict"
	"masklint/internal/testing/sketch"
)

// Each line of a stage's fixture is a verdict, a colon and a sketch. The stage, without the others of
// its kind, must give that verdict to a glitchy probe on the sketch's output.
func TestEachStageGivesTheVerdictsOfItsFixture(t *testing.T) {
	for _, tested := range stages {
		t.Run(tested.name, func(t *testing.T) {
			if tested.argument == "" || (tested.across == nil) == (tested.onCone == nil) {
				t.Fatal("a stage needs an argument, and one way to run")
			}
			fixture, err := os.ReadFile(filepath.Join("testdata", tested.name+".txt"))
			if err != nil {
				t.Fatal(err)
			}
			for line := range strings.Lines(string(fixture)) {
				if strings.HasPrefix(line, "#") {
					continue
				}
				want, text, _ := strings.Cut(line, ":")
				if got := verdictOf(t, tested, sketch.New(t, text)); got.String() != want {
					t.Errorf("got %s for %s", got, line)
				}
			}
		})
	}
}

func verdictOf(t *testing.T, tested *stage, c *sketch.Circuit) verdict.Verdict {
	u := unroll.New(c.Netlist, c.Spec, labels.Compute(c.Netlist, c.Spec), unroll.Steady)
	var probes []verdict.Probe
	// A register is probed together with its input, which shows the registers before it.
	if g := c.Netlist.Gates[c.Output]; g.Op == netlist.Reg {
		probes = append(probes, verdict.Probe{Wire: g.In[0], Cycle: u.Home(g.In[0])})
	}
	probes = append(probes, verdict.Probe{Wire: c.Output, Cycle: u.Home(c.Output)})
	s := newSurvey(t.Context(), Request{Unroller: u, Model: masking.Glitch, Probes: probes, Memo: &Memo{}})
	last := len(probes) - 1
	if tested.onCone != nil {
		query := count.NewQuery(u.Graph, s.views[s.sites[last].view].Values, u.Space)
		return (&cone{query: query, effort: FirstEffort, later: []*stage{tested}}).solve(t.Context()).Verdict
	}
	if err := s.run(t.Context(), tested); err != nil {
		t.Fatal(err)
	}
	return slices.Collect(s.Answers())[last].Verdict
}
