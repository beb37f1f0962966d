// Package endtoend checks masklint's verdicts on random SystemVerilog projects against Icarus Verilog.
// It runs masklint as a user does, and shares no code with its front end or its engine.
//
//	go test ./endtoend -v -timeout 30m -projects 2000
//	go test ./endtoend -v -seed 123 -projects 1 -program /path/to/masklint
package endtoend

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"

	"masklint/internal/testing/testkit"
)

const (
	// batchSize projects share one configuration, as starting masklint costs more than checking one.
	batchSize = 50
	// Fewer projects than this are a look at single seeds, which need not show every verdict.
	minProjectsForCoverage = 50
	minDecidedPercent      = 80
	maxUnconfirmedPercent  = 1
)

// The features that can be left out.
const (
	macrosFeature = "macros"
	// nestingFeature is macros that define or undefine others.
	nestingFeature    = "nesting"
	definesFeature    = "defines"
	pragmasFeature    = "pragmas"
	clockGatesFeature = "clock-gates"
	// resetFeature is resets under a running clock.
	resetFeature = "reset"
	// outlastingFeature is state that a reset does not settle, such as a register that loads during it.
	outlastingFeature    = "outlasting"
	synchronisersFeature = "synchronisers"
	referencesFeature    = "references"
	staticsFeature       = "statics"
	qualifiersFeature    = "qualifiers"
	// startupFeature is the demand for a warning where a secure target leaks after reset.
	startupFeature = "startup"
)

var allFeatures = []string{
	macrosFeature, nestingFeature, definesFeature, pragmasFeature, clockGatesFeature, resetFeature, outlastingFeature,
	synchronisersFeature, referencesFeature, staticsFeature, qualifiersFeature, startupFeature,
}

var (
	projectsFlag = flag.Int("projects", 200, "the number of projects")
	seedFlag     = flag.Uint64("seed", 1, "the seed of the first project")
	programFlag  = flag.String("program", "", "the absolute path of a masklint to test (default: build this checkout)")
	withoutFlag  = flag.String("without", "", "features to leave out, of "+strings.Join(allFeatures, ","))
)

// features is a set of their names.
type features map[string]bool

func parseFeatures(t *testing.T, list string) features {
	t.Helper()
	set := features{}
	for _, name := range strings.FieldsFunc(list, func(r rune) bool { return r == ',' }) {
		if !slices.Contains(allFeatures, name) {
			t.Fatalf("%q is none of the features %v", name, allFeatures)
		}
		set[name] = true
	}
	return set
}

// A tally counts what a test has seen, so that it cannot pass by deciding nothing.
type tally map[string]int

const (
	sampledProjects     = "projects whose power-up values or public sequences were sampled"
	startupWarnings     = "warnings of a leak after reset"
	resetLengthWarnings = "warnings of resets too long to check"
	unconfirmedLeaks    = "leaks that were neither confirmed nor refuted"
)

func projectsWith(verdict string) string { return "projects: " + verdict }

func refusedFor(c *construct) string { return "projects refused for their " + c.feature }

func wiresWith(verdict string) string { return "wires: " + verdict }

type campaign struct {
	program string
	icarus  icarus
	without features

	mutex sync.Mutex
	tally tally
}

func TestVerdictsAgreeWithIcarus(t *testing.T) {
	c := &campaign{
		program: *programFlag,
		icarus:  icarus{iverilog: testkit.Tool(t, "iverilog"), vvp: testkit.Tool(t, "vvp")},
		without: parseFeatures(t, *withoutFlag),
		tally:   tally{},
	}
	if c.program == "" {
		c.program = buildProgram(t)
	}
	var projects []*project
	for index := range *projectsFlag {
		projects = append(projects, generate(*seedFlag+uint64(index), c.without))
	}
	// The group returns only when its parallel tests have.
	t.Run("seeds", func(t *testing.T) {
		for batch := range slices.Chunk(projects, batchSize) {
			t.Run(fmt.Sprintf("%d-%d", batch[0].seed, batch[len(batch)-1].seed), func(t *testing.T) {
				t.Parallel()
				c.testBatch(t, batch)
			})
		}
	})
	for _, name := range slices.Sorted(maps.Keys(c.tally)) {
		t.Logf("%6d %s", c.tally[name], name)
	}
	if len(projects) >= minProjectsForCoverage {
		c.tally.requireCoverage(t)
	}
}

func (c *campaign) testBatch(t *testing.T, batch []*project) {
	files := map[string]string{"masklint.toml": configuration(batch...)}
	for _, p := range batch {
		maps.Copy(files, p.files)
	}
	dir := testkit.Project(t, files)
	r, err := check(t.Context(), c.program, dir)
	testkit.Must(t, err)
	for _, p := range batch {
		err := c.testProject(t, dir, p, r)
		if err != nil {
			t.Errorf("seed %d: %v\n%s", p.seed, err, p)
		}
	}
}

func (c *campaign) testProject(t *testing.T, dir string, p *project, r *report) error {
	s, err := c.icarus.simulate(t.Context(), dir, p)
	if err != nil {
		return err
	}
	result, err := compare(p, s, r, c.without)
	err = errors.Join(err, s.close())
	if err != nil {
		return err
	}
	c.add(result.tally)
	if len(result.mistakes) > 0 {
		return errors.New(strings.Join(result.mistakes, "; "))
	}
	return nil
}

func (c *campaign) add(counts tally) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for name, count := range counts {
		c.tally[name] += count
	}
}

func (counts tally) requireCoverage(t *testing.T) {
	t.Helper()
	for _, verdict := range []string{secure, leak} {
		if counts[projectsWith(verdict)] == 0 {
			t.Errorf("no project has the verdict %s", verdict)
		}
	}
	decided := counts[wiresWith(secure)] + counts[wiresWith(leak)]
	all := decided + counts[wiresWith("candidate")] + counts[wiresWith("unknown")]
	if 100*decided < minDecidedPercent*all {
		t.Errorf("only %d of %d wires were decided", decided, all)
	}
	if 100*counts[unconfirmedLeaks] > maxUnconfirmedPercent*counts[wiresWith(leak)] {
		t.Errorf("%d leaks were neither confirmed nor refuted", counts[unconfirmedLeaks])
	}
}
