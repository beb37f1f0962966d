package bench_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/smt"
	"masklint/engine/verdict"
	"masklint/internal/testkit"
)

// SILVER prints the highest order that passes, or that the first fails.
var silverVerdict = regexp.MustCompile(`(\w+)\.(standard|robust) +\(d ≤ (\d)\) -- \S*(PASS|FAIL)`)

// TestVerdictsAgreeWithSILVER compares whatever SILVER finishes in a few seconds on each gadget.
func TestVerdictsAgreeWithSILVER(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(testkit.Corpus(t, "SILVER"), "test", "*", "*.nl"))
	if testkit.Must(t, err); os.Getenv("MASKLINT_SILVER") == "" {
		t.Skip("$MASKLINT_SILVER does not name SILVER's program")
	}
	compared := 0
	for _, path := range paths {
		ctx, stop := context.WithTimeout(t.Context(), 2*time.Second)
		output, _ := exec.CommandContext(ctx, os.Getenv("MASKLINT_SILVER"), "--cores", "1", "--insfile", path).Output()
		stop()
		n, spec := readSILVER(t, path)
		for _, match := range silverVerdict.FindAllStringSubmatch(string(output), -1) {
			order, _ := strconv.Atoi(match[3])
			q := masking.Question{Order: order, Notion: masking.Notion(slices.Index(masking.NotionNames, strings.ToLower(match[1])))}
			if match[2] == "robust" {
				q.Model = masking.Glitch
			}
			for passes := match[4] == "PASS"; q.Order < len(spec.Secrets[0].Shares); passes = false {
				result, err := engine.New(smt.Solvers{}).Analyze(t.Context(), engine.Task{Netlist: n, Spec: spec, Question: q})
				testkit.Must(t, err)
				if compared++; result.Verdict == verdict.Unknown || (result.Verdict == verdict.Secure) != passes {
					t.Errorf("%s, %v, %v, order %d: got %v, but for SILVER it passes: %t", filepath.Base(path), q.Notion, q.Model, q.Order, result.Verdict, passes)
				}
				if q.Order++; !passes {
					break
				}
			}
		}
	}
	t.Log(compared, "verdicts compared")
}
