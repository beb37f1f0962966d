package endtoend

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"masklint/internal/testing/testkit"
)

const (
	secure = "secure"
	leak   = "leak"

	resetLeakRule = "reset-leak"

	exitClean      = 0
	exitFindings   = 1
	exitNotChecked = 2
)

// report is what the test reads of masklint's JSON report.
type report struct {
	Targets []targetReport `json:"targets"`
	Errors  []remark       `json:"errors"`
}

type targetReport struct {
	Name          string        `json:"name"`
	Verdict       string        `json:"verdict"`
	BoundedCycles *int          `json:"bounded_cycles"`
	Wires         []wireVerdict `json:"wire_verdicts"`
	Warnings      []remark      `json:"warnings"`
}

type wireVerdict struct {
	Names   []string `json:"names"`
	Verdict string   `json:"verdict"`
}

type remark struct {
	Rule    string   `json:"rule"`
	Message string   `json:"message"`
	File    string   `json:"file"`
	Signals []string `json:"signals"`
}

func buildProgram(t *testing.T) string {
	t.Helper()
	// Windows needs the suffix, and other systems do not mind it.
	program := filepath.Join(t.TempDir(), "masklint.exe")
	output, err := exec.CommandContext(t.Context(), "go", "build", "-o", program, testkit.Path("cmd", "masklint")).
		CombinedOutput()
	if err != nil {
		t.Fatalf("go build: %v\n%s", err, output)
	}
	return program
}

// check runs masklint on the configuration in dir.
func check(ctx context.Context, program, dir string) (*report, error) {
	var output, messages bytes.Buffer
	command := exec.CommandContext(ctx, program, "check", "--format", "json", "--wires", "--no-cache")
	command.Dir = dir
	command.Stdout = &output
	command.Stderr = &messages
	// Findings make the run fail, so it is judged by its report.
	runErr := command.Run()
	r := &report{}
	err := json.Unmarshal(output.Bytes(), r)
	if err != nil {
		return nil, fmt.Errorf("masklint wrote no report: %w\n%v\n%s", err, command.ProcessState, messages.String())
	}
	if command.ProcessState.ExitCode() != r.exitStatus() {
		return nil, fmt.Errorf("the report calls for exit status %d: %w", r.exitStatus(), runErr)
	}
	return r, nil
}

func (r *report) exitStatus() int {
	if len(r.Errors) > 0 {
		return exitNotChecked
	}
	if slices.ContainsFunc(r.Targets, func(t targetReport) bool { return t.Verdict != secure }) {
		return exitFindings
	}
	return exitClean
}

// target returns nil if the project was not checked.
func (r *report) target(p *project) *targetReport {
	for i := range r.Targets {
		if r.Targets[i].Name == p.top() {
			return &r.Targets[i]
		}
	}
	return nil
}

// messages returns the distinct messages of all errors.
func (r *report) messages() []string {
	var messages []string
	for _, e := range r.Errors {
		messages = append(messages, e.Message)
	}
	slices.Sort(messages)
	return slices.Compact(messages)
}

// refusals returns the messages of the errors that name the project or one of its files.
func (r *report) refusals(p *project) []string {
	var messages []string
	for _, e := range r.Errors {
		if strings.Contains(e.File, p.prefix) || strings.Contains(e.Message, p.prefix) {
			messages = append(messages, e.Message)
		}
	}
	return messages
}

// resetLeaks returns the warnings of a leak in the first cycles after reset.
func (t *targetReport) resetLeaks() []remark {
	var leaks []remark
	for _, warning := range t.Warnings {
		if warning.Rule == resetLeakRule {
			leaks = append(leaks, warning)
		}
	}
	return leaks
}

var uncheckedResets = regexp.MustCompile(`resets of more than (\d+) cycles`)

// longestCheckedReset reads the warning that the proofs leave longer ones out.
func (t *targetReport) longestCheckedReset() (cycles int, warned bool) {
	for _, warning := range t.Warnings {
		if match := uncheckedResets.FindStringSubmatch(warning.Message); match != nil {
			cycles, err := strconv.Atoi(match[1])
			return cycles, err == nil
		}
	}
	return 0, false
}

// verdictOf returns a signal's verdict. One that is not listed was folded to a constant or an input,
// and that is a claim that it is secure.
func (t *targetReport) verdictOf(s *signal) string {
	for _, wire := range t.Wires {
		if slices.Contains(wire.Names, s.name) {
			return wire.Verdict
		}
	}
	return secure
}
