// Package prolead turns a configuration of the leakage simulator PROLEAD into a target's labels.
package prolead

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"masklint/internal/project/config"
	"masklint/internal/source"
)

// Labels is what a configuration says, as far as a target can say it.
type Labels struct {
	// Inputs names the ports that it drives.
	Inputs []string
	// Notes say what was not carried over.
	Notes []string

	target config.Target
	run    *stimulus
}

// settings holds the keys that are carried over.
type settings struct {
	Simulation struct {
		Cycles       float64  `json:"number_of_clock_cycles"`
		AlwaysRandom []string `json:"always_random_inputs"`
		Sequence     []step   `json:"input_sequence"`
	} `json:"simulation"`
	Analysis struct {
		Order       int  `json:"order"`
		Transitions bool `json:"transitional_leakage"`
	} `json:"side_channel_analysis"`
}

// step sets some inputs, which keep their values until another does.
type step struct {
	Signals []struct{ Name, Value string }
	Cycles  float64 `json:"hold_for_cycles"`
}

// knownKeys are those that are carried over, and those that only steer PROLEAD's sampling.
var knownKeys = map[string][]string{
	"simulation": {
		"number_of_clock_cycles", "always_random_inputs", "input_sequence", "groups",
		"number_of_simulations", "number_of_simulations_per_step", "number_of_simulations_per_write",
	},
	"side_channel_analysis": {"order", "transitional_leakage"},
	"hardware":              {"clock_signal_name"},
}

// Read takes a configuration in JSON.
func Read(file *source.File) (*Labels, error) {
	var s settings
	if err := json.Unmarshal([]byte(file.Text), &s); err != nil {
		return nil, placeError(file, err)
	}
	if len(s.Simulation.Sequence) == 0 {
		return nil, source.Errorf(file.Line(0), "this has no simulation.input_sequence, as a configuration of PROLEAD's has")
	}
	l := &Labels{}
	l.readOptions(&s)
	run, err := newStimulus(file, &s, l.target.Cycles)
	if err != nil {
		return nil, err
	}
	l.Inputs, l.run = run.ports, run
	l.labelShares(run)
	l.labelOthers(run)
	if l.target.Secrets == nil {
		return nil, source.Errorf(file.Line(0), "no secret has two shares here, as group_in0 and group_in1 would give it")
	}
	l.noteOtherKeys(file)
	return l, nil
}

// Within returns the labels for a design that lacks some of the bits. PROLEAD passes over a value for
// such a bit. One that is to carry a share or a mask stays, and is refused.
func (l *Labels) Within(has func(port string, index int) bool) *Labels {
	run := *l.run
	run.values = maps.Clone(run.values)
	maps.DeleteFunc(run.values, func(p pin, values []value) bool {
		return !has(p.port, p.index) && !slices.ContainsFunc(values, func(v value) bool { return !isPublic(v) })
	})
	narrowed := *l
	narrowed.target.Random, narrowed.target.RandomHeld = nil, nil
	narrowed.target.Unsure = slices.Clone(l.target.Unsure)
	narrowed.labelOthers(&run)
	return &narrowed
}

// Apply gives a target the labels.
func (l *Labels) Apply(t *config.Target) {
	t.Options = l.target.Options
	t.Cycles = l.target.Cycles
	t.Secrets = l.target.Secrets
	t.Random = l.target.Random
	t.RandomHeld = l.target.RandomHeld
	t.RandomAt = l.target.RandomAt
	t.Constants = l.target.Constants
	t.Schedule = l.target.Schedule
	t.Unsure = l.target.Unsure
}

func placeError(file *source.File, err error) error {
	at := func(offset int64) source.Span { return file.Line(file.LineOf(max(int(offset)-1, 0))) }
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return source.Errorf(at(mismatch.Offset), "PROLEAD takes no %s here", mismatch.Value)
	}
	span := file.Line(0)
	if malformed, ok := errors.AsType[*json.SyntaxError](err); ok {
		span = at(malformed.Offset)
	}
	return source.Errorf(span, "this is not JSON, as a configuration of PROLEAD's is: %v", err)
}

func (l *Labels) readOptions(s *settings) {
	if s.Analysis.Transitions {
		l.target.Model = "glitch+transition"
	}
	if s.Analysis.Order > 1 {
		l.target.Order = min(s.Analysis.Order, config.MaxShares)
	}
	l.target.Cycles = int(min(max(s.Simulation.Cycles, 1), config.MaxCycles))
	if float64(l.target.Cycles) != s.Simulation.Cycles {
		l.doubt("number_of_clock_cycles is %v, but %d are checked", s.Simulation.Cycles, l.target.Cycles)
	}
	if slices.ContainsFunc(s.Simulation.Sequence, func(one step) bool { return one.Cycles != float64(int(one.Cycles)) }) {
		l.doubt("inputs change within a cycle, which a schedule cannot say")
	}
}

func (l *Labels) doubt(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(l.target.Unsure, text) {
		l.target.Unsure = append(l.target.Unsure, text)
	}
}

func (l *Labels) noteOtherKeys(file *source.File) {
	var sections map[string]any
	_ = json.Unmarshal([]byte(file.Text), &sections) // it has been read before
	delete(sections, "performance")
	delete(sections, "$schema")
	others := []string{"the values of simulation.groups, since all values of a secret are compared"}
	for _, section := range slices.Sorted(maps.Keys(sections)) {
		keys, _ := sections[section].(map[string]any)
		for _, key := range slices.Sorted(maps.Keys(keys)) {
			if !slices.Contains(knownKeys[section], key) {
				others = append(others, strings.Join(strings.Fields(section+"."+key), " "))
			}
		}
	}
	l.Notes = append(l.Notes, "Not carried over: "+strings.Join(others, "; ")+".")
}
