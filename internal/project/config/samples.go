package config

import (
	"masklint/engine/masking"
	"masklint/internal/source"
)

// maxSamples is more runs than a cluster makes in a year, and leaves room to add them up.
const maxSamples = 1_000_000_000_000_000

// Samples turns a number of runs that a user gave into that of a masking.Question.
func Samples(given int, at source.Span) (int, error) {
	switch {
	case given < 0 || int64(given) > maxSamples:
		return 0, source.Errorf(at, "samples is a number of runs up to 10^15, or 0 for no test")
	case given == 0:
		return masking.NoTest, nil
	}
	return given, nil
}

func (t *Target) samples() (int, error) {
	if t.Samples == nil {
		return 0, nil
	}
	return Samples(*t.Samples, t.At("samples"))
}
