package frame

import (
	"slices"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// SingleLeaks returns the origins that leak under one probe.
func SingleLeaks(origins []verdict.Origin) []verdict.Origin {
	return slices.DeleteFunc(slices.Clone(origins), func(o verdict.Origin) bool {
		return o.Verdict != verdict.Leak || len(o.Probes) > 1
	})
}

// About returns the origins that may tell something about a secret.
func About(secret int, origins []verdict.Origin) []verdict.Origin {
	return slices.DeleteFunc(slices.Clone(origins), func(o verdict.Origin) bool {
		return o.Secrets != nil && !slices.Contains(o.Secrets, secret)
	})
}

// WiresOf returns the wire of each origin.
func WiresOf(origins []verdict.Origin) (wires []netlist.ID) {
	for _, o := range origins {
		wires = append(wires, o.Wire)
	}
	return wires
}
