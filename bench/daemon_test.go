package bench_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"masklint/incremental"
	"masklint/internal/project/config"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
	"masklint/internal/tools/toolchain"
	"masklint/internal/tools/yosys"
)

// alone returns a configuration of one Adams Bridge target.
func alone(b *testing.B, top string) string {
	testkit.Corpus(b, "adams-bridge")
	example := testkit.Read(b, testkit.Path("examples", "adams-bridge", config.FileName))
	sections := strings.Split(example, "[[target]]")
	sources, _, _ := strings.Cut(sections[0], "\nfiles")
	for _, target := range sections[1:] {
		if strings.Contains(target, fmt.Sprintf("top = %q", top)) {
			dir := testkit.Project(b, map[string]string{config.FileName: sources + "\n[[target]]" + target})
			return filepath.Join(dir, config.FileName)
		}
	}
	b.Fatal("no target ", top)
	return ""
}

// edits replace some text of Adams Bridge with a new variant in each round.
type edits struct {
	top, file, old string
	variant        func(round int) string
	// awaitVerdicts has each round go on after the first diagnostics.
	awaitVerdicts bool
}

// editor follows the states of a session.
type editor struct {
	session *incremental.Session
	states  chan *incremental.State
	latest  *incremental.State
}

// edit returns the times until the first diagnostics for a buffer, and until the round ends.
func (e *editor) edit(b *testing.B, buffer *source.File, awaitVerdicts bool) (first, all time.Duration) {
	start := time.Now()
	e.session.Edit(buffer.Path, buffer)
	e.latest = <-e.states
	for e.latest.Buffers[buffer.Path] != buffer {
		e.latest = <-e.states
	}
	first = time.Since(start)
	for awaitVerdicts && e.latest.Busy {
		e.latest = <-e.states
	}
	for _, target := range e.latest.Targets {
		if target.Errors != nil {
			b.Fatal(target.Errors[0])
		}
	}
	return first, time.Since(start)
}

// measure reports the mean times of a round, and returns the last state.
func (e edits) measure(b *testing.B) *incremental.State {
	const (
		warmUpRounds = 3
		queuedStates = 64 // so that the session never waits for the benchmark
	)
	path := source.Canonical(filepath.Join(testkit.Corpus(b, "adams-bridge"), "src", e.file))
	text := testkit.Read(b, path)
	buffer := func(round int) *source.File {
		return source.NewFile(path, strings.Replace(text, e.old, e.variant(round), 1))
	}
	user := &editor{states: make(chan *incremental.State, queuedStates)}
	publish := func(state *incremental.State) { user.states <- state }
	user.session = testkit.Workspace(b).NewSession(alone(b, e.top), nil, publish)
	defer user.session.Close()
	for round := range warmUpRounds {
		user.edit(b, buffer(round), e.awaitVerdicts)
	}
	var totalFirst, totalAll time.Duration
	for round := warmUpRounds; b.Loop(); round++ {
		first, all := user.edit(b, buffer(round), e.awaitVerdicts)
		totalFirst += first
		totalAll += all
	}
	b.ReportMetric(totalFirst.Seconds()/float64(b.N), "first-s")
	if e.awaitVerdicts {
		b.ReportMetric(totalAll.Seconds()/float64(b.N), "all-s")
	}
	return user.latest
}

func BenchmarkEditBarrett(b *testing.B) {
	state := edits{
		top:           "masked_barrett_reduction",
		file:          "barrett_reduction/rtl/masked_barrett_reduction.sv",
		old:           "(2**8)-1",
		variant:       func(round int) string { return fmt.Sprint("(2**8)-", round+1) },
		awaitVerdicts: true,
	}.measure(b)
	for _, buffer := range state.Buffers {
		for _, target := range state.Targets {
			hover := seconds(func() {
				_, wires := target.Result.Map.SignalAt(buffer, strings.Index(buffer.Text, "carry_x ="))
				target.Result.Describe(wires)
			})
			b.ReportMetric(1000*hover, "hover-ms")
		}
	}
	b.ReportMetric(bareFrontEndSeconds(b), "bare-front-end-s")
}

// bareFrontEndSeconds is how long a warm Yosys takes to read the Barrett module as a whole.
func bareFrontEndSeconds(b *testing.B) float64 {
	const warmUpRuns = 7
	runner := yosys.New(toolchain.FromEnvironment())
	defer runner.Close()
	job := testkit.BarrettJob(b, "masked_barrett_reduction")
	job.Script += "; write_json barrett.json"
	run := func() {
		_, err := runner.Run(b.Context(), job)
		testkit.Must(b, err)
	}
	for range warmUpRuns {
		run()
	}
	return seconds(run)
}

func BenchmarkEditANDUnderButterfly(b *testing.B) {
	const product = "x[0] & y[0]"
	edits{
		top:  "ntt_masked_butterfly1x2",
		file: "abr_libs/rtl/abr_masked_AND.sv",
		old:  product,
		variant: func(round int) string {
			return strings.Repeat("~(", round+1) + product + strings.Repeat(")", round+1)
		},
	}.measure(b)
}
