package verdict

import "masklint/engine/internal/probeset"

// Timeline says in which cycles of a run from reset the wires that are not secure are open or leak. It
// holds for single probes. Of a wire that it lists in no cycle it says nothing.
type Timeline struct {
	// Unproved gives each cycle the wires that no proof covers in it.
	Unproved *probeset.Set
	// Leaking gives each cycle those that were shown to leak in it. The search leaves a wire alone once it
	// leaks, so it may leak in any other cycle in which it is unproved.
	Leaking *probeset.Set
}
