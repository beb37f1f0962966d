package finding

import (
	"testing"

	"masklint/engine/lower"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/internal/project/bind"
	"masklint/internal/testing/sketch"
)

func TestOnlyAProvedWireHasNoAlarm(t *testing.T) {
	circuit := sketch.New(t, "y = reg(a0 ^ r) ^ a1")
	output := []netlist.ID{circuit.Output}
	for want, c := range map[string]struct {
		wire              verdict.Wire
		interim, unprobed bool
	}{
		"":              {wire: verdict.Wire{Verdict: verdict.Secure}},
		"not probed":    {wire: verdict.Wire{Verdict: verdict.Secure, Shares: 1}, unprobed: true},
		"checking":      {wire: verdict.Wire{Verdict: verdict.Unknown}, interim: true},
		"⚠ tested only": {wire: verdict.Wire{Verdict: verdict.Unknown, Tested: true}},
		"⚠ open":        {wire: verdict.Wire{Verdict: verdict.Candidate}},
		"⚠ leak":        {wire: verdict.Wire{Verdict: verdict.Leak, Tested: true}, interim: true},
	} {
		size := len(circuit.Netlist.Gates)
		spec := &masking.Spec{Secrets: circuit.Spec.Secrets, Randoms: circuit.Spec.Randoms, Unprobed: make([]bool, size)}
		spec.Unprobed[circuit.Output] = c.unprobed
		target := &Target{
			Result:  &verdict.Result{Wires: make([]verdict.Wire, size), Interim: c.interim},
			Binding: &bind.Binding{Flat: &lower.Design{Netlist: circuit.Netlist}, Spec: spec},
			roles:   &roles{},
		}
		target.Wires[circuit.Output] = c.wire
		if got := target.AlarmOn(output).String(); got != want {
			t.Errorf("got the alarm %q, want %q", got, want)
		}
		// A mask is not named where it may hide nothing.
		if profile := target.ProfileOf(output); profile.fresh != (c.wire.Verdict == verdict.Secure) {
			t.Errorf("beside %q: %s", want, profile.Short())
		}
	}
}
