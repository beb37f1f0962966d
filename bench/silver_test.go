package bench_test

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"masklint/engine/masking"
	"masklint/engine/verdict"
	"masklint/internal/testing/testkit"
)

var silverLimit = flag.Duration("silver", 3*time.Minute, "how long SILVER gets for each gadget in the benchmark")

// SILVER prints its seconds so far, and the highest order that passes, or that the first fails.
var silverLine = regexp.MustCompile(`\[ *(?P<seconds>[\d.]+)\] (?P<property>\w+)` +
	`(?:\.(?P<model>standard|robust) +\(d ≤ (?P<order>\d)\))? +-- \S*(?P<outcome>PASS|FAIL)`)

// silverVerdict is one such line. The question is set unless it is about uniformity.
type silverVerdict struct {
	seconds    float64
	uniformity bool
	question   masking.Question
	passes     bool
}

func parseSILVERVerdict(t testing.TB, match []string) silverVerdict {
	group := func(name string) string { return match[silverLine.SubexpIndex(name)] }
	elapsed, err := strconv.ParseFloat(group("seconds"), 64)
	testkit.Must(t, err)
	parsed := silverVerdict{
		seconds:    elapsed,
		uniformity: group("property") == "uniformity",
		passes:     group("outcome") == "PASS",
	}
	if parsed.uniformity {
		return parsed
	}
	parsed.question.Order, err = strconv.Atoi(group("order"))
	testkit.Must(t, err)
	parsed.question.Notion = masking.Notion(slices.Index(masking.NotionNames, strings.ToLower(group("property"))))
	if group("model") == "robust" {
		parsed.question.Model = masking.Glitch
	}
	return parsed
}

func silverGadgets(t testing.TB) []string {
	paths, err := filepath.Glob(filepath.Join(testkit.Corpus(t, "SILVER"), "test", "*", "*.nl"))
	testkit.Must(t, err)
	if os.Getenv("MASKLINT_SILVER") == "" {
		t.Skip("$MASKLINT_SILVER does not name SILVER's program")
	}
	return paths
}

// runSILVER returns the verdicts that SILVER gives within a limit.
func runSILVER(t testing.TB, path string, limit time.Duration) (verdicts []silverVerdict) {
	ctx, stop := context.WithTimeout(t.Context(), limit)
	defer stop()
	silver := exec.CommandContext(ctx, os.Getenv("MASKLINT_SILVER"), "--cores", "1", "--insfile", path)
	output, _ := silver.Output() // what it printed before the limit counts
	for _, match := range silverLine.FindAllStringSubmatch(string(output), -1) {
		verdicts = append(verdicts, parseSILVERVerdict(t, match))
	}
	return verdicts
}

// compareWithSILVER asks each question that SILVER answered, and returns their number.
func compareWithSILVER(t testing.TB, path string, verdicts []silverVerdict) (compared int) {
	g := readSILVER(t, path)
	uniform := verdict.Unknown // comes with the answer to any question
	compare := func(subject string, got verdict.Verdict, passes bool) {
		compared++
		if got == verdict.Unknown || (got == verdict.Secure) != passes {
			t.Errorf("%s, %s: got %v, but for SILVER it passes: %t", filepath.Base(path), subject, got, passes)
		}
	}
	ask := func(q masking.Question, passes bool) {
		if q.Order >= len(g.spec.Secrets[0].Shares) {
			return
		}
		result := g.analyze(t, q)
		uniform = result.Uniform
		compare(fmt.Sprintf("%v, %v, order %d", q.Notion, q.Model, q.Order), result.Verdict, passes)
	}
	for _, theirs := range verdicts {
		if theirs.uniformity {
			compare("uniformity", uniform, theirs.passes)
			continue
		}
		ask(theirs.question, theirs.passes)
		if theirs.passes {
			higher := theirs.question
			higher.Order++
			ask(higher, false)
		}
	}
	return compared
}

func TestVerdictsAgreeWithSILVER(t *testing.T) {
	compared := 0
	for _, path := range silverGadgets(t) {
		compared += compareWithSILVER(t, path, runSILVER(t, path, 2*time.Second))
	}
	t.Log(compared, "verdicts compared")
	if compared == 0 {
		t.Fail()
	}
}

// BenchmarkSILVERGadgets times both tools on the verdicts that SILVER reaches, and checks that they agree.
func BenchmarkSILVERGadgets(b *testing.B) {
	for _, path := range silverGadgets(b) {
		b.Run(strings.TrimSuffix(filepath.Base(path), ".nl"), func(b *testing.B) {
			verdicts := runSILVER(b, path, *silverLimit)
			if verdicts == nil {
				b.Skip("SILVER gave no verdict")
			}
			compared := 0
			for b.Loop() {
				compared = compareWithSILVER(b, path, verdicts)
			}
			reportPeer(b, verdicts[len(verdicts)-1].seconds)
			b.ReportMetric(float64(compared), "verdicts")
		})
	}
}
