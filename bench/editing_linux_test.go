package bench_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

// mistake is an edit that causes a leak in another expression, so that only a verdict ends the finding.
type mistake struct {
	configuration, path string
	// prepared holds pairs of old and new text, which are replaced before the file is opened.
	prepared []string
	// In the statement, one operand is right and the other wrong. The leak then starts on the line of leaking.
	statement, right, wrong, leaking string
}

func isFinal(n notification) bool { return n.State != "" && n.State != "checking" }

// negated has the value of an operand, but other gates for each number, so that no cache has seen it.
func negated(operand string, number int) string {
	return strings.Repeat("~(~(", number) + operand + strings.Repeat("))", number)
}

func report(b *testing.B, name string, total clock, count int) {
	b.ReportMetric(total.wall/float64(count), name+"-s")
	b.ReportMetric(total.processor/float64(count), name+"-cpu-s")
}

// measure waits for the cold answer, which is the baseline. No later edit waits for the whole analysis.
func (m mistake) measure(b *testing.B) {
	path := source.Canonical(m.path)
	text := strings.NewReplacer(m.prepared...).Replace(testkit.Read(b, path))
	original := fmt.Sprintf(m.statement, m.right)
	before, _, found := strings.Cut(text, m.leaking)
	if !found || !strings.Contains(text, original) {
		b.Fatal("the file lacks the text to edit")
	}
	e := startEditor(b, m.configuration, path)
	edit := func(operand string) {
		e.send(strings.Replace(text, original, fmt.Sprintf(m.statement, negated(operand, e.version)), 1))
	}
	isLeak := func(d diagnostic) bool {
		return strings.HasSuffix(d.Code, "leak") && d.Range.Start.Line == strings.Count(before, "\n")
	}
	isDecided := func(d diagnostic) bool { return isLeak(d) && !strings.HasPrefix(d.Message, "(checking again)") }
	edit(m.right)
	cold := e.await(isFinal)
	var finding, repair clock
	for b.Loop() {
		edit(m.wrong)
		finding = finding.plus(e.await(func(n notification) bool { return slices.ContainsFunc(n.Diagnostics, isDecided) }))
		edit(m.right)
		repair = repair.plus(e.await(func(n notification) bool {
			return n.State == "" && !slices.ContainsFunc(n.Diagnostics, isLeak)
		}))
	}
	report(b, "cold", cold, 1)
	report(b, "finding", finding, b.N)
	report(b, "repair", repair, b.N)
}

func inAdamsBridge(b *testing.B, file string) string {
	return filepath.Join(testkit.Corpus(b, "adams-bridge"), "src", file)
}

func BenchmarkEditBarrett(b *testing.B) {
	mistake{
		configuration: alone(b, "masked_barrett_reduction"),
		path:          inAdamsBridge(b, "barrett_reduction/rtl/masked_barrett_reduction.sv"),
		prepared: []string{
			"logic [13:0] carry_t_int;", "logic [13:0] carry_t_int; wire [23:0] mask = rnd_24bit;",
			"x_reg <= x;", "x_reg <= {x[1] ^ mask, x[0]};",
		},
		statement: "mask = %s;",
		right:     "rnd_24bit",
		wrong:     "x[0]",
		leaking:   "x[1] ^ mask",
	}.measure(b)
}

func BenchmarkEditANDUnderButterfly(b *testing.B) {
	mistake{
		configuration: alone(b, "ntt_masked_butterfly1x2"),
		path:          inAdamsBridge(b, "abr_libs/rtl/abr_masked_AND.sv"),
		statement:     "resharing[1] <= %s;",
		right:         "calculation[1] ^ rnd",
		wrong:         "x[1]",
		leaking:       "resharing[0] ^ resharing[1]",
	}.measure(b)
}

func BenchmarkEditSBoxUnderAES(b *testing.B) {
	sources, target := firstTarget(b, testkit.Path("examples", "cores", "opentitan.toml"), "aes_cipher_core")
	mistake{
		path:          filepath.Join(testkit.Corpus(b, "opentitan"), "hw/ip/aes/rtl/aes_sbox_dom.sv"),
		configuration: configure(b, sources+target),
		statement:     "assign aq_z0_d = %s;",
		right:         "z_0 ^ mul_ax_by",
		wrong:         "mul_ax_by",
		leaking:       "assign a_q = mul_ax_ay ^ aq_z0_q",
	}.measure(b)
}

// BenchmarkEditButterflyItself edits the one module that is used once. Every wire has a verdict first, and later
// the one of a cold run.
func BenchmarkEditButterflyItself(b *testing.B) {
	const sum = "u10_packed[0] + u10_packed[1]"
	path := source.Canonical(inAdamsBridge(b, "ntt_top/rtl/ntt_masked_butterfly1x2.sv"))
	text := testkit.Read(b, path)
	e := startEditor(b, alone(b, "ntt_masked_butterfly1x2"), path)
	e.send(text)
	cold := e.await(isFinal)
	var verdicts, final clock
	for b.Loop() {
		e.send(strings.Replace(text, sum, fmt.Sprint(e.version, " + ", sum), 1))
		ended := false
		first := e.await(func(n notification) bool {
			ended = isFinal(n)
			return ended || strings.Contains(n.Detail, "every wire")
		})
		verdicts = verdicts.plus(first)
		if !ended {
			first = e.await(isFinal)
		}
		final = final.plus(first)
	}
	report(b, "cold", cold, 1)
	report(b, "verdicts", verdicts, b.N)
	report(b, "final", final, b.N)
}
