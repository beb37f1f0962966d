package lower

import (
	"math/rand/v2"
	"slices"

	"masklint/engine/internal/runs/ternary"
)

// resetCause is an input at a level that makes some lines active, whatever the other inputs are.
type resetCause struct {
	stimulus
	lines []*resetLine
	// delays gives, for each of the lines, the cycles for which it outlasts the input.
	delays []int
	// immediate is set if it needs no clock to make a line active.
	immediate bool
}

// maxDelay bounds the cycles for which a line is followed after its cause has ended.
const maxDelay = 1024

// combinationRounds is how many words of random input values are tried on a line without a single cause.
const combinationRounds = 16

func (f *flattener) findCauses() {
	logic := f.resets
	idle := f.stimulate(logic.excerpt, nil)
	idle.Converge()
	start := logic.powerUp(f.stimulate(logic.excerpt, nil))
	for _, line := range logic.lines {
		line.idle = idle.Values[line.gate]
		line.atPowerUp = start.Values[line.gate] == ternary.High
	}
	// A line that is always active has no cause.
	lines := slices.DeleteFunc(slices.Clone(logic.lines), func(line *resetLine) bool { return line.idle == ternary.High })
	for stimuli := range slices.Chunk(bothLevels(logic.inputs), ternary.Lanes) {
		f.tryStimuli(stimuli, lines)
	}
	f.tryCombinations(slices.DeleteFunc(lines, func(line *resetLine) bool {
		return line.byInput || line.idle == ternary.Low
	}))
}

func (f *flattener) tryStimuli(stimuli []stimulus, lines []*resetLine) {
	m := f.stimulate(f.resets.excerpt, stimuli)
	var immediate uint64
	for _, line := range lines {
		immediate |= m.Values[line.gate].One
	}
	m.Converge()
	causes := make([]resetCause, len(stimuli))
	for lane, s := range stimuli {
		cause := resetCause{stimulus: s, immediate: immediate>>lane&1 == 1}
		for _, line := range lines {
			if isHigh(m.Values[line.gate], lane) {
				line.byInput = true
				cause.lines = append(cause.lines, line)
			}
		}
		cause.delays = make([]int, len(cause.lines))
		causes[lane] = cause
	}
	measureDelays(m, causes)
	f.causes = append(f.causes, slices.DeleteFunc(causes, func(cause resetCause) bool { return cause.lines == nil })...)
}

func isHigh(value ternary.Word, lane int) bool { return value.One>>lane&1 == 1 }

// measureDelays ends the cause in each lane of a machine that has settled under it, and counts the
// cycles for which each line is certain to stay active.
func measureDelays(m *ternary.Machine, causes []resetCause) {
	for lane, cause := range causes {
		m.Values[cause.gate] = m.Values[cause.gate].With(lane, !cause.high)
	}
	for cycle := range maxDelay {
		m.Settle()
		if !extendDelays(m, causes, cycle) {
			return
		}
		m.Clock()
	}
}

// extendDelays reports whether some line is still active in a cycle.
func extendDelays(m *ternary.Machine, causes []resetCause, cycle int) (active bool) {
	for lane, cause := range causes {
		for i, line := range cause.lines {
			if cause.delays[i] == cycle && isHigh(m.Values[line.gate], lane) {
				cause.delays[i]++
				active = true
			}
		}
	}
	return active
}

// tryCombinations finds the lines that several inputs raise together, as behind a scan multiplexer.
// Tied inputs keep their values. A line that the search misses gives its registers no first value,
// which only gives the adversary more.
func (f *flattener) tryCombinations(lines []*resetLine) {
	random := rand.New(rand.NewPCG(0, 0))
	for round := 0; round < combinationRounds && len(lines) > 0; round++ {
		m := f.stimulate(f.resets.excerpt, nil)
		for _, input := range f.resets.inputs {
			if m.Values[input.gate] == ternary.Unknown {
				ones := random.Uint64()
				m.Values[input.gate] = ternary.Word{Zero: ^ones, One: ones}
			}
		}
		m.Converge()
		for _, line := range lines {
			line.byInput = m.Values[line.gate].One != 0
		}
		lines = slices.DeleteFunc(lines, func(line *resetLine) bool { return line.byInput })
	}
}
