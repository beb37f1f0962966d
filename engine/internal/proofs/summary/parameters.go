package summary

import "math/bits"

// renaming gives the parts of forms that read no mask new variables, so that no monomial is left.
//
// A function of parameters is independent of the masks as they are, and is public if they are.
// Taking it as a variable of its own only lets the adversary choose more.
type renaming struct {
	*circuit
	// kept holds the variables that stay as they are, and old is the first atom that is a new name.
	kept atomSet
	old  atomID
	// byMasks relates the masks of a form to its parameters and their names. names relates those alone.
	byMasks, names *echelon
}

func (c *circuit) renameParameters(forms []*form, kept atomSet) {
	r := &renaming{
		circuit: c,
		kept:    kept,
		old:     atomID(len(c.atoms)),
		byMasks: newEchelon(c.budget),
		names:   newEchelon(c.budget),
	}
	for _, f := range forms {
		part, rest := f.split(r.isRenamed)
		masks, _ := rest.split(c.isMask)
		*f = rest.plus(r.rename(part, masks))
	}
}

func (r *renaming) isRenamed(a atomID) bool {
	return a == one || r.atoms[a].reads.isParameter() && r.atoms[a].kind != verbatim && !r.kept.has(a)
}

func (r *renaming) isOld(a atomID) bool { return one < a && a < r.old }

// longestSum is the most names by which a secret is stated without need. The secrets of an S-box of
// eight bits stay related.
const longestSum = 8

// rename gives a secret under masks of its own a name of its own, if it is a long sum of earlier ones.
// A state that has fewer secrets than bits then looks like any other, and its forms stay short. What
// probes on one share rely on is kept: where the masks of some forms cancel, so do their secrets.
func (r *renaming) rename(part, masks form) form {
	stated := r.name(part)
	if masks == nil || r.readsOf(part) != readsSecret {
		return stated
	}
	reduced := r.byMasks.reduce(row{polynomial: masks, gates: part})
	isLong := stated.size() > longestSum
	if len(reduced.polynomial) == 0 {
		if isLong {
			return r.name(reduced.gates)
		}
		return stated
	}
	if isLong {
		stated = r.newVariable(readsSecret)
	}
	r.byMasks.add(reduced.polynomial[0].first(), row{polynomial: reduced.polynomial, gates: reduced.gates.plus(stated)})
	return stated
}

// name states a form of parameters by new names, of which it makes as few as it can.
func (r *renaming) name(part form) form {
	reduced := r.names.reduce(row{polynomial: part}).polynomial
	unnamed, named := reduced.split(r.isOld)
	if len(unnamed) == 0 {
		return named
	}
	// Where the names so far account for the worst that the part reads, only the rest gets one.
	class := r.readsOf(unnamed)
	if whole := r.readsOf(part); whole&^class == 0 {
		unnamed, named = reduced, nil
		class = whole
	}
	name := r.newVariable(class)
	r.names.add(r.worst(unnamed, r.isOld), row{polynomial: unnamed.plus(name)})
	return named.plus(name)
}

// worst returns the atom that tells most, among those of a form that pass a test.
func (c *circuit) worst(f form, test func(atomID) bool) atomID {
	rank := func(a atomID) int { return bits.Len64(uint64(c.atoms[a].reads)) }
	worst := none
	for a := range f.all() {
		if test(a) && (worst == none || rank(a) > rank(worst)) {
			worst = a
		}
	}
	return worst
}
