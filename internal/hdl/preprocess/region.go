package preprocess

import "masklint/internal/hdl/svscan"

// region is the text from translate_off to translate_on. Synthesis sees none of it, so it gives no
// tokens, no errors and no macros. It is still read as a simulator reads it, to learn on which macros
// the two disagree.
type region struct {
	start token
	file  *openFile
	// conditionals is the number that were open at the start.
	conditionals int
	// sets holds what a simulator makes of macros here.
	sets map[string]binding
	// skippedOff is set between a pair of pragmas in a branch that is not taken.
	skippedOff bool
}

// pragma opens or closes a region. Regions do not nest, and a header within one cannot end it.
func (r *run) pragma(t token) {
	r.widen(max(t.gap, space))
	switch {
	case r.file.hidden:
	case t.kind == svscan.PragmaOff && r.region == nil:
		r.region = &region{start: t, file: r.file, conditionals: len(r.conditionals), sets: map[string]binding{}}
	case t.kind == svscan.PragmaOn && r.region != nil:
		r.closeRegion()
	}
}

func (r *run) closeRegion() {
	sets := r.region.sets
	r.region = nil
	for name, simulated := range sets {
		if !simulated.macro.equal(r.lookup(name).macro) {
			r.dispute(name, simulated.doubt, simulated.sources)
		}
	}
}

// skipPragma passes over one in a branch that is not taken. If the branch's own conditional is within a
// region, then some synthesis tools never saw it, and end the region here.
func (r *run) skipPragma(t token) {
	if r.region == nil || r.file.hidden || len(r.conditionals) <= r.region.conditionals {
		return
	}
	if t.kind == svscan.PragmaOn && !r.region.skippedOff {
		r.record(t, Widespread, "tools differ on whether this pragma counts: it is skipped by a conditional "+
			"that stands within its region")
	}
	r.region.skippedOff = t.kind == svscan.PragmaOff
}
