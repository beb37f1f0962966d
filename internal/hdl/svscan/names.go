package svscan

import "slices"

// Names is a set of identifiers.
type Names struct {
	// Exact maps each to whether it is also the stem of numbered names, as S is in "enum {S[4]}".
	Exact map[string]bool
}

func (n *Names) add(name string) { n.put(name, n.Exact[name]) }

func (n *Names) put(name string, stem bool) {
	if n.Exact == nil {
		n.Exact = map[string]bool{}
	}
	n.Exact[name] = stem
}

func (n *Names) merge(other *Names) {
	for name, stem := range other.Exact {
		n.put(name, stem || n.Exact[name])
	}
}

// Has reports whether a name may be in the set.
func (n *Names) Has(name string) bool {
	_, found := n.Exact[name]
	return found || slices.ContainsFunc(Stems(name), func(stem string) bool { return n.Exact[stem] })
}

// Stems returns what is left of a name without one or more of its final digits.
func Stems(name string) (stems []string) {
	for end := len(name) - 1; end > 0 && isDigit(name[end]); end-- {
		stems = append(stems, name[:end])
	}
	return stems
}
