package config

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"

	"masklint/internal/source"
)

// Cycles is a list of cycles, which may hold ranges.
type Cycles []Stretch

// Stretch is a cycle, or a range such as "2-17" with both its ends.
type Stretch any

var stretchText = regexp.MustCompile(`^\s*(\d+)\s*(?:-\s*(\d+)\s*)?$`)

var errNoStretch = errors.New(`each entry is a cycle, or a range such as "2-17"`)

// bounds returns the first and the last cycle of a stretch.
func bounds(stretch Stretch) (first, last int64, err error) {
	if cycle, isOne := stretch.(int64); isOne {
		return cycle, cycle, nil
	}
	text, _ := stretch.(string)
	match := stretchText.FindStringSubmatch(text)
	if match == nil {
		return 0, 0, errNoStretch
	}
	// A number that is too large becomes the largest, which is outside every run.
	first, _ = strconv.ParseInt(match[1], 10, 64)
	last, _ = strconv.ParseInt(cmp.Or(match[2], match[1]), 10, 64)
	if first > last {
		return 0, 0, fmt.Errorf("the range %s ends before it starts", text)
	}
	return first, last, nil
}

// List returns the cycles of a checked list, ascending and each once. It is nil if the key is left out.
func (c Cycles) List() (cycles []int) {
	var listed [MaxCycles]bool
	for _, stretch := range c {
		first, last, _ := bounds(stretch)
		for cycle := first; cycle <= last; cycle++ {
			listed[cycle] = true
		}
	}
	for cycle, isListed := range listed {
		if isListed {
			cycles = append(cycles, cycle)
		}
	}
	return cycles
}

// CyclesOf writes ascending cycles as a list, with a range for each long run.
func CyclesOf(cycles []int) (list Cycles) {
	const shortestRange = 4
	for len(cycles) > 0 {
		run := 1
		for run < len(cycles) && cycles[run] == cycles[0]+run {
			run++
		}
		if run < shortestRange {
			run = 1
			list = append(list, int64(cycles[0]))
		} else {
			list = append(list, fmt.Sprint(cycles[0], "-", cycles[run-1]))
		}
		cycles = cycles[run:]
	}
	return list
}

func (t *Target) checkCycles() error {
	if t.Cycles < 0 || t.Cycles > MaxCycles {
		return source.Errorf(t.At("cycles"), "cycles is from 1 to %d", MaxCycles)
	}
	if t.VCD != nil && (t.Cycles == 0 || t.VCD.File == "" || t.VCD.Start < 0) {
		return source.Errorf(t.At("vcd"), "vcd needs a file, a start of at least 0, and the target's number of cycles")
	}
	var errs []error
	for _, name := range slices.Sorted(maps.Keys(t.Schedule)) {
		lastCycle := int64(len(t.Schedule[name]) - 1)
		errs = append(errs, t.checkWithinRun(Cycles{lastCycle}, "schedule", name))
	}
	for _, name := range slices.Sorted(maps.Keys(t.RandomAt)) {
		errs = append(errs, t.checkWithinRun(t.RandomAt[name], "random_at", name))
	}
	for i, secret := range t.Secrets {
		errs = append(errs, t.checkWithinRun(secret.Valid, "secret", i, "valid"))
		errs = append(errs, t.checkWithinRun(secret.Replaced, "secret", i, "replaced"))
	}
	return errors.Join(errs...)
}

// checkWithinRun checks a list of cycles, which is nil if its key is left out.
func (t *Target) checkWithinRun(cycles Cycles, key ...any) error {
	outside := cycles != nil && len(cycles) == 0
	for i, stretch := range cycles {
		first, last, err := bounds(stretch)
		if err != nil {
			return source.Errorf(t.At(append(key, i)...), "%v", err)
		}
		outside = outside || first < 0 || last >= int64(t.Cycles)
	}
	if outside {
		return source.Errorf(t.At(key...),
			"this needs at least one entry, and must lie within the target's %d cycles", t.Cycles)
	}
	return nil
}
