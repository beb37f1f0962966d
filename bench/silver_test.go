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

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/smt"
	"masklint/engine/verdict"
	"masklint/internal/testing/testkit"
)

var silverLimit = flag.Duration("silver", 3*time.Minute, "how long SILVER gets for each gadget in the benchmark")

// SILVER prints its seconds so far, and the highest order that passes, or that the first fails.
var silverVerdict = regexp.MustCompile(`\[ *([\d.]+)\] (\w+)(?:\.(standard|robust) +\(d ≤ (\d)\))? +-- \S*(PASS|FAIL)`)

func silverGadgets(t testing.TB) []string {
	paths, err := filepath.Glob(filepath.Join(testkit.Corpus(t, "SILVER"), "test", "*", "*.nl"))
	if testkit.Must(t, err); os.Getenv("MASKLINT_SILVER") == "" {
		t.Skip("$MASKLINT_SILVER does not name SILVER's program")
	}
	return paths
}

// runSILVER returns the verdicts that SILVER gives within a limit.
func runSILVER(t testing.TB, path string, limit time.Duration) [][]string {
	ctx, stop := context.WithTimeout(t.Context(), limit)
	defer stop()
	output, _ := exec.CommandContext(ctx, os.Getenv("MASKLINT_SILVER"), "--cores", "1", "--insfile", path).Output()
	return silverVerdict.FindAllStringSubmatch(string(output), -1)
}

// compareWithSILVER asks each question that SILVER answered, and returns their number.
func compareWithSILVER(t testing.TB, path string, verdicts [][]string) (compared int) {
	n, spec := readSILVER(t, path)
	uniform := verdict.Unknown
	for _, match := range verdicts {
		passes := match[5] == "PASS"
		if match[2] == "uniformity" {
			if compared++; uniform == verdict.Unknown || (uniform == verdict.Secure) != passes {
				t.Errorf("%s: uniformity is %v, but for SILVER it passes: %t", filepath.Base(path), uniform, passes)
			}
			continue
		}
		order, _ := strconv.Atoi(match[4])
		q := masking.Question{Order: order, Notion: masking.Notion(slices.Index(masking.NotionNames, strings.ToLower(match[2])))}
		if match[3] == "robust" {
			q.Model = masking.Glitch
		}
		for ; q.Order < len(spec.Secrets[0].Shares); passes = false {
			result, err := engine.New(smt.Solvers{}).Analyze(t.Context(), engine.Task{Netlist: n, Spec: spec, Question: q})
			testkit.Must(t, err)
			if compared++; result.Verdict == verdict.Unknown || (result.Verdict == verdict.Secure) != passes {
				t.Errorf("%s, %v, %v, order %d: got %v, but for SILVER it passes: %t", filepath.Base(path), q.Notion, q.Model, q.Order, result.Verdict, passes)
			}
			if uniform, q.Order = result.Uniform, q.Order+1; !passes {
				break
			}
		}
	}
	return compared
}

func TestVerdictsAgreeWithSILVER(t *testing.T) {
	compared := 0
	for _, path := range silverGadgets(t) {
		compared += compareWithSILVER(t, path, runSILVER(t, path, 2*time.Second))
	}
	if t.Log(compared, "verdicts compared"); compared == 0 {
		t.Fail()
	}
}

// BenchmarkSILVERGadgets times both tools on the verdicts that SILVER reaches, and checks that they agree.
func BenchmarkSILVERGadgets(b *testing.B) {
	for _, path := range silverGadgets(b) {
		b.Run(strings.TrimSuffix(filepath.Base(path), ".nl"), func(b *testing.B) {
			verdicts, compared := runSILVER(b, path, *silverLimit), 0
			if verdicts == nil {
				b.Skip("SILVER gave no verdict")
			}
			for b.Loop() {
				compared = compareWithSILVER(b, path, verdicts)
			}
			peer, err := strconv.ParseFloat(verdicts[len(verdicts)-1][1], 64)
			testkit.Must(b, err)
			reportPeer(b, peer)
			b.ReportMetric(float64(compared), "verdicts")
		})
	}
}

// readSILVER reads one of SILVER's instruction lists, in which a line's number names its gate.
func readSILVER(b testing.TB, path string) (*netlist.Netlist, *masking.Spec) {
	ops := map[string]netlist.Op{"in": netlist.Input, "ref": netlist.Input, "reg": netlist.Reg, "not": netlist.Not, "and": netlist.And,
		"nand": netlist.Nand, "or": netlist.Or, "nor": netlist.Nor, "xor": netlist.Xor, "xnor": netlist.Xnor}
	n, spec := &netlist.Netlist{Gates: make([]netlist.Gate, 2)}, &masking.Spec{}
	lines := strings.Split(strings.TrimSpace(testkit.Read(b, path)), "\n")
	ids := make([]netlist.ID, len(lines))
	for _, inputs := range []bool{true, false} {
		for i, line := range lines {
			fields := strings.Fields(line)
			g := netlist.Gate{Op: ops[fields[0]]}
			if fields[0] == "out" || (g.Op == netlist.Input) != inputs {
				continue
			}
			for j := range g.Op.Arity() {
				operand, err := strconv.Atoi(fields[j+1])
				testkit.Must(b, err)
				g.In[j] = ids[operand]
			}
			ids[i], n.Gates = netlist.ID(len(n.Gates)), append(n.Gates, g)
			switch fields[0] {
			case "ref":
				spec.Randoms = append(spec.Randoms, masking.Random{Input: ids[i], Held: true})
			case "in":
				var secret int
				_, err := fmt.Sscanf(fields[2], "%d_", &secret)
				testkit.Must(b, err)
				spec.Secrets = append(spec.Secrets, make([]masking.Secret, max(secret+1-len(spec.Secrets), 0))...)
				spec.Secrets[secret].Shares = append(spec.Secrets[secret].Shares, []netlist.ID{ids[i]})
			}
		}
	}
	for _, line := range lines {
		var operand, output int
		// A list with one output may leave out its number.
		if read, _ := fmt.Sscanf(line, "out %d %d_", &operand, &output); read > 0 {
			spec.Outputs = append(spec.Outputs, make([]masking.Sharing, max(output+1-len(spec.Outputs), 0))...)
			spec.Outputs[output].Shares = append(spec.Outputs[output].Shares, []netlist.ID{ids[operand]})
		}
	}
	return n, spec
}
