package masking_test

import (
	"fmt"
	"testing"

	"masklint/engine/masking"
	"masklint/engine/netlist"
)

func TestKeepingDisclosesTheOtherSecretsOfACopy(t *testing.T) {
	spec := &masking.Spec{Secrets: []masking.Secret{{}, {}, {Known: true}}}
	kept := spec.Keeping(0, 2).Secrets
	if kept[0].Known || !kept[1].Known || !kept[2].Known {
		t.Errorf("got %+v", kept)
	}
	if spec.Secrets[1].Known {
		t.Error("the original changed")
	}
}

func TestAPulseOutlastsItsClearByACycle(t *testing.T) {
	const cleared, other = netlist.ID(5), netlist.ID(6)
	pulse := &masking.Pulse{Clear: masking.Clear{Values: map[netlist.ID]bool{cleared: true}}, First: 2, Last: 3}
	for cycle, want := range []bool{false, false, true, true, true, false} {
		if value, forced := pulse.Forces(cleared, cycle); value != want || forced != want {
			t.Errorf("cycle %d: got %t, %t", cycle, value, forced)
		}
	}
	if _, forced := pulse.Forces(other, 2); forced {
		t.Error("a register without the clear is forced")
	}
	var none *masking.Pulse
	if _, forced := none.Forces(cleared, 2); forced {
		t.Error("the nil pulse forces a register")
	}
}

func TestAScheduleExtendsInBothDirections(t *testing.T) {
	s := &masking.Scheduled{
		Values:  []masking.Level{masking.Low, masking.Any, masking.High},
		InReset: []masking.Level{masking.Any, masking.High},
	}
	for cycle, want := range map[int]masking.Level{
		-3: masking.Low, // before InReset, the first of Values holds
		-2: masking.Any,
		-1: masking.High,
		0:  masking.Low,
		1:  masking.Any,
		9:  masking.High,
	} {
		if got := s.At(cycle); got != want {
			t.Errorf("cycle %d: got %d, want %d", cycle, got, want)
		}
	}
	if got := new(masking.Scheduled).At(0); got != masking.Any {
		t.Errorf("without values: got %d", got)
	}
}

func ExampleQuestion_Simple() {
	q := masking.Question{Model: masking.Glitch | masking.Transition, Order: 1, Notion: masking.PINI}
	fmt.Println(q.Model, q.Notion, q.Simple())
	// Output: glitch+transition pini false
}
