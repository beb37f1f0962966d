package propose

import (
	"cmp"
	"slices"
	"strings"

	"masklint/engine/netlist"
)

// share is some bits of an input.
type share struct {
	selector string
	wires    []netlist.ID
}

// reading is one way to take some inputs as the shares of a secret.
type reading struct {
	name   string
	shares []share
	ports  []*port
	clue   clue
	// effect is what any of the shares does to the parity of the outputs, or 0 if they do not act alike.
	effect   uint64
	evidence evidence
	// fit is 1 for a slicing that also fits an output, and else 0.
	fit int
}

// clue is what suggests a reading. The earlier ones are the more telling.
type clue int

const (
	// annotation is an attribute for another checker.
	annotation clue = iota
	// calledShares are ports whose names say so.
	calledShares
	// mirroredNumbers are ports that differ in a digit, as the same number of outputs do.
	mirroredNumbers
	// dimension is one of two, or a short one that the declaration calls shares.
	dimension
	// numbers are ports that differ in a digit, or a value and its mask.
	numbers
	// letters are ports that differ in a letter.
	letters
	// slicing is any other way to cut one port into equal parts.
	slicing
	// behaviour is ports that only act alike.
	behaviour
)

// evidence is what the circuit says for a reading. The earlier ones are the stronger.
type evidence int

const (
	// nonlinear shares act alike in a way that depends on other shares, which hardly happens by chance.
	nonlinear evidence = iota
	// linear shares act alike, but so do any inputs that are only XORed together or passed on.
	linear
	noEvidence
)

// How many shares a secret is taken to have.
const (
	fewestShares = 2
	mostShares   = 6
)

func likeliestFirst(a, b *reading) int {
	// Halves of four shares act alike too, so of the cuts that the circuit bears out, the finest is the right one.
	finer := 0
	if a.evidence == nonlinear && a.clue == slicing {
		finer = cmp.Or(b.fit-a.fit, len(b.shares)-len(a.shares))
	}
	return cmp.Or(
		cmp.Compare(a.rank(), b.rank()),
		cmp.Compare(a.evidence, b.evidence),
		cmp.Compare(a.clue, b.clue),
		finer,
	)
}

// rank is the evidence, except that names count for more than a last resort.
func (r *reading) rank() evidence {
	if r.isLastResort() {
		return noEvidence + 1
	}
	return r.evidence
}

// isLastResort reports whether a reading would fit any vector that is only passed on.
func (r *reading) isLastResort() bool { return r.clue >= slicing && r.evidence != nonlinear }

// convinces reports whether a reading alone shows that a module is masked. Any two operands of an XOR act alike.
func (r *reading) convinces() bool {
	isArrayOfWords := r.clue == dimension && !r.ports[0].isFlat()
	isBorneOut := r.evidence == nonlinear && (r.clue <= numbers || len(r.shares) > fewestShares)
	return shareWord.MatchString(r.shares[0].selector+r.ports[0].ranges) || isArrayOfWords || isBorneOut
}

// isPartOf reports whether a reading has only some of a family of numbered ports.
func (r *reading) isPartOf(other *reading) bool {
	isOutside := func(p *port) bool { return !slices.Contains(other.ports, p) }
	return other.clue <= numbers && len(r.ports) > 1 && len(r.ports) < len(other.ports) &&
		!slices.ContainsFunc(r.ports, isOutside)
}

func (r *reading) overlaps(other *reading) bool {
	return slices.ContainsFunc(r.ports, func(p *port) bool { return slices.Contains(other.ports, p) })
}

func (r *reading) selectors() (selectors []string) {
	for _, s := range r.shares {
		selectors = append(selectors, s.selector)
	}
	return selectors
}

func (r *reading) String() string { return strings.Join(r.selectors(), ", ") }

// weigh finds the evidence for readings whose effect is known. Only their own inputs get new values, since
// an effect that depends on a public select is no sign of masking.
func weigh(readings []*reading, first *experiment) {
	var shared []netlist.ID
	for _, r := range readings {
		r.evidence = noEvidence
		for i := 0; r.effect != 0 && i < len(r.shares); i++ {
			shared = append(shared, r.shares[i].wires...)
		}
	}
	if shared == nil {
		return
	}
	second := first.redraw(shared)
	for _, r := range readings {
		if r.effect == 0 {
			continue
		}
		switch second.commonEffect(r.shares) {
		case 0:
			r.evidence = noEvidence
		case r.effect:
			r.evidence = linear
		default:
			r.evidence = nonlinear
		}
	}
}
