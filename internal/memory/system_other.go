//go:build !linux

package memory

import (
	"context"
	"errors"
)

// Only Linux says these in a form that is cheap to read.

func processLimits() []limit { return nil }

func freeMemory() (uint64, error) { return 0, errors.ErrUnsupported }

func childrenMemory() uint64 { return 0 }

// Supervise leaves the work to the caller.
func Supervise(context.Context) *Ending { return nil }

// Reported has nobody to tell.
func Reported() {}
