package analysis

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"masklint/engine/compose"
	"masklint/engine/decide"
	"masklint/engine/internal/frame"
	"masklint/engine/internal/proofs/execution"
	"masklint/engine/labels"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/internal/testing/sketch"
)

// Each line of a method's fixture is an outcome, perhaps a comma and a setting, a colon and a sketch. The strategy
// must come to that outcome with the method, and to another without it.
func TestEachMethodIsNeededForItsFixture(t *testing.T) {
	all := slices.Concat(onGadgets, onWires, beforeMoreEffort, onOpenWires, onTuples, outsideScope)
	for _, tested := range all {
		fixture, err := os.ReadFile(filepath.Join("testdata", tested.name+".txt"))
		if err != nil || tested.argument == "" {
			t.Fatalf("%s needs an argument and a fixture: %v", tested.name, err)
		}
		for line := range strings.Lines(string(fixture)) {
			if strings.HasPrefix(line, "#") {
				continue
			}
			head, text, _ := strings.Cut(line, ":")
			want, setting, _ := strings.Cut(head, ", ")
			if got := outcome(t, setting, text); got != want {
				t.Errorf("%s: got %s for %s", tested.name, got, line)
			}
			restore := leaveOut(all, tested.name)
			if outcome(t, setting, text) == want {
				t.Errorf("%s is not needed for %s", tested.name, line)
			}
			restore()
		}
	}
}

func leaveOut(all []*method, name string) (restore func()) {
	kept := map[*method]method{}
	for _, m := range all {
		if m.name == name {
			kept[m] = *m
			m.applies = func(*analysis) bool { return false }
		}
	}
	return func() {
		for m, was := range kept {
			*m = was
		}
	}
}

func newFrame(c *sketch.Circuit, q masking.Question) frame.Frame {
	return frame.New(&frame.Job{
		Netlist:  c.Netlist,
		Spec:     c.Spec,
		Labels:   labels.Compute(c.Netlist, c.Spec),
		Model:    q.Model,
		Memo:     &decide.Memo{},
		Group:    func(id netlist.ID) int { return int(id) },
		Progress: func(int, int) {},
		Question: q,
	})
}

// outcome is the verdict, or else composed, warned or failed.
func outcome(t *testing.T, setting, text string) string {
	c := sketch.New(t, text)
	q := masking.Question{Model: masking.Glitch, Order: 1}
	// At most one of these fits.
	_, _ = fmt.Sscanf(setting, "at order %d", &q.Order)
	_, _ = fmt.Sscanf(setting, "for %d cycles", &c.Spec.Cycles)
	gadgets := gadgetsOf(c, setting)
	f := newFrame(c, q)
	if setting == "in a look" {
		focus := Focus{Suspects: [][]netlist.ID{{c.Output}}, Known: f.Labels.Result().Wires}
		sight, err := Look(t.Context(), f, focus)
		if err != nil {
			t.Fatal(err)
		}
		return sight.Result.Wires[c.Output].Verdict.String()
	}
	result, err := Decide(t.Context(), f, q, gadgets)
	switch {
	case err != nil || SearchOutside(t.Context(), f, q, result) != nil:
		return "failed"
	case result.Gadgets > 0 && result.NotComposed == "":
		return "composed"
	case result.Startup.Origins != nil:
		return "warned"
	}
	return result.Verdict.String()
}

// gadgetsOf takes a circuit for one gadget, with the output shares y0 and y1. It drops the last gate, which joins them.
func gadgetsOf(c *sketch.Circuit, setting string) Gadgets {
	if setting != "with a proof" && setting != "as a gadget" {
		return Gadgets{}
	}
	outputs := []netlist.ID{c.Wires["y0"], c.Wires["y1"]}
	c.Netlist.Gates = c.Netlist.Gates[:c.Output]
	c.Netlist.Ports[len(c.Netlist.Ports)-1].Bits = outputs
	var gates []netlist.ID
	for id := c.Netlist.InputEnd(); id < c.Output; id++ {
		gates = append(gates, id)
	}
	if setting == "with a proof" {
		c.Spec.Outputs = []masking.Sharing{{Shares: [][]netlist.ID{outputs[:1], outputs[1:]}}}
		proved := compose.Gadget{Proof: &compose.Proof{Netlist: c.Netlist, Spec: c.Spec}, Gates: gates}
		for _, port := range c.Netlist.Ports {
			proved.Pins = append(proved.Pins, port.Bits)
		}
		return Gadgets{Proved: []compose.Gadget{proved}}
	}
	claimed := compose.Instance{Number: 1, Gates: gates}
	for id, role := range labels.Compute(c.Netlist, c.Spec).AllCycles[:c.Netlist.InputEnd()] {
		if role != 0 {
			claimed.Pins = append(claimed.Pins, compose.Pin{Name: fmt.Sprint(id), Wire: netlist.ID(id), Role: role})
		}
	}
	for index, id := range outputs {
		claimed.Pins = append(claimed.Pins, compose.Pin{Name: fmt.Sprint(id), Wire: id, Output: true, Role: 1 << index})
	}
	return Gadgets{Claimed: []compose.Instance{claimed}, Executions: &execution.Memo{}}
}
