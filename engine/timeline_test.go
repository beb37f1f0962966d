package engine_test

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"slices"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/verdict"
)

// checkTimeline holds each cycle of each wire against enumeration, as the result cache would return it.
func (c *circuit) checkTimeline(runs allRuns, model masking.Model, result *verdict.Result) error {
	if result.Verdict == verdict.Secure {
		return nil
	}
	var stored bytes.Buffer
	if err := gob.NewEncoder(&stored).Encode(result.Timeline); err != nil {
		return err
	}
	var timeline verdict.Timeline
	if err := gob.NewDecoder(&stored).Decode(&timeline); err != nil {
		return err
	}
	for cycle := range c.spec.Cycles {
		unproved, leaking := timeline.Unproved.In(cycle), timeline.Leaking.In(cycle)
		for id, wire := range result.Wires {
			if wire.Verdict == verdict.Secure {
				continue
			}
			leaks := c.leaks(runs, model, at(id, cycle))
			if leaks && !slices.Contains(unproved, netlist.ID(id)) {
				return fmt.Errorf("wire %d leaks in cycle %d, where it counts as proved", id, cycle)
			}
			if !leaks && slices.Contains(leaking, netlist.ID(id)) {
				return fmt.Errorf("wire %d does not leak in cycle %d", id, cycle)
			}
		}
	}
	return nil
}
