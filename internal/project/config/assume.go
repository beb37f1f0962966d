package config

import "masklint/internal/source"

// Assumed returns the selectors that the key assume gives, or nil if it holds anything else.
func (t *Target) Assumed() []string { return textsOf(t.Assume) }

func (t *Target) checkAssume() error {
	if t.Assume != nil && t.Assumed() == nil {
		return source.Errorf(t.At("assume"), "assume is the name of a one-bit signal, or a list of such names")
	}
	return nil
}
