package coremap_test

import (
	"slices"
	"strings"
	"testing"

	"masklint/engine/verdict"
	"masklint/internal/present/coremap"
	"masklint/internal/present/finding"
	"masklint/internal/project/config"
	"masklint/internal/testing/testkit"
)

const design = `module joiner (input p, q, output y); assign y = p ^ q; endmodule
module stage (input clk, d, output logic q); always_ff @(posedge clk) q <= d; endmodule
module piped (input clk, r, input [1:0] a, output y, z);
  wire masked, plain;
  stage u_masked (clk, a[0] ^ r, masked);
  stage u_plain (clk, a[0], plain);
  joiner u_sound (masked, a[1], y);
  joiner \u_<b>leaky (plain, a[1], z);
endmodule
module timed (input clk, go, input [1:0] a, output y);
  wire held;
  stage u_stage (clk, go & a[0], held);
  joiner u_join (held, a[1], y);
endmodule
module many (input [1:0] a, output [699:0] y);
  for (genvar i = 0; i < 700; i++) begin : g
    joiner u (a[0], i == 650 ? a[1] : ~a[0], y[i]);
  end
endmodule
`

const configuration = `sources.files = ["d.sv"]
target = [
  { top = "piped", random = ["r"], SECRET },
  { top = "piped", name = "narrow", random = ["r"], probe = ["u_sound"], SECRET },
  { top = "piped", name = "pairs", random = ["r"], order = 2, SECRET },
  { top = "piped", name = "paper", random = ["r"], profile = "paper", SECRET },
  { top = "timed", cycles = 5, schedule = { go = [0, 1, 0] }, SECRET },
  { top = "timed", name = "long", cycles = 2000, schedule = { go = [0, 1, 0] }, SECRET },
  { top = "many", SECRET },
]`

// picture has a line for each row, and the first letter of the state for each column.
func picture(row *coremap.Row) string {
	text := row.Name + " "
	for _, cell := range row.Cells {
		text += strings.Repeat(string(".pntol"[cell.State]), cell.Columns)
	}
	text += "\n"
	for _, below := range row.Rows {
		text += picture(below)
	}
	return text
}

func wantRows(t *testing.T, m *coremap.Map, rows ...string) {
	t.Helper()
	for _, row := range rows {
		if got := picture(m.Top); !strings.Contains(got, row+"\n") {
			t.Errorf("no row %q in\n%s", row, got)
		}
	}
}

func TestMaps(t *testing.T) {
	labels := strings.ReplaceAll(configuration, "SECRET", `secret = [{ name = "a", shares = ["a[0]", "a[1]"] }]`)
	dir, workspace := testkit.Project(t, map[string]string{"d.sv": design, "masklint.toml": labels}), testkit.Workspace(t)
	check := func(name string) *finding.Target { return testkit.Check(t, workspace, dir, name, config.Options{}) }

	t.Run("stages", func(t *testing.T) {
		m := coremap.New(check("piped"))
		wantRows(t, m, "piped pl", "(own logic) p.", "u_sound .p", "leaky .l")
		place := m.Places[m.Top.Cells[1].Place]
		if place.Span.Text() != "p ^ q" || place.Witnessed().Witness == nil ||
			!strings.Contains(place.Finding.Span.Text(), "leaky") {
			t.Errorf("the leak leads to %+v", place)
		}
		page, err := m.HTML(coremap.Setting{ID: "m", Dir: dir, Link: func(*finding.Finding) string { return "#f" }})
		if err != nil || strings.Contains(string(page), "<b>") || !strings.Contains(string(page), "u_&lt;b&gt;leaky") {
			t.Errorf("%v: %s", err, page)
		}
	})
	t.Run("what was not asked is not proved", func(t *testing.T) {
		wantRows(t, coremap.New(check("narrow")), "piped nn", "u_sound .p", "leaky .n")
		wantRows(t, coremap.New(check("pairs")), "u_sound .o", "u_plain .o")
		wantRows(t, coremap.New(check("paper")), "u_sound po")
	})
	t.Run("cycles", func(t *testing.T) {
		result := check("timed")
		wantRows(t, coremap.New(result), "u_stage pppppp", "u_join pplppo")

		// Without a timeline, a wire has its verdict from the first cycle that is not proved for all.
		blunt := *result.Result
		blunt.Timeline = nil
		result.Result = &blunt
		wantRows(t, coremap.New(result), "u_join pplllo")
	})
	t.Run("tested", func(t *testing.T) {
		result := check("piped")
		tested := *result.Result
		tested.Origins = nil
		tested.Wires = append([]verdict.Wire{}, tested.Wires...)
		tested.Wires[testkit.Wires(t, result, "y")[0]] = verdict.Wire{Verdict: verdict.Unknown, Tested: true}
		tested.Wires[testkit.Wires(t, result, "z")[0]] = verdict.Wire{Verdict: verdict.Unknown}
		result.Result = &tested
		wantRows(t, coremap.New(result), "piped po", "u_sound .t", "leaky .o")
	})
	t.Run("long runs share columns", func(t *testing.T) {
		m := coremap.New(check("long"))
		if got := m.Axis.When(m.Top.Cells[0]); m.Top.Cells[0].State != coremap.Leaking || got != "cycles 0 to 3" {
			t.Errorf("%s: %+v", got, m.Top.Cells)
		}
	})
	t.Run("many instances are folded", func(t *testing.T) {
		way := wayToLeak(t, coremap.New(check("many")).Top)
		if want := []string{"many", "g[*].u ×700", "g[600…699].u", "g[650…659].u", "g[650].u"}; !slices.Equal(way, want) {
			t.Errorf("%q", way)
		}
	})
}

// wayToLeak names the rows that leak, which must be just those that are unfolded.
func wayToLeak(t *testing.T, row *coremap.Row) (way []string) {
	leaks := row.Worst() == coremap.Leaking
	if len(row.Rows) > 24 || row.Unfolded != leaks {
		t.Errorf("%s has %d rows, and unfolded is %t", row.Name, len(row.Rows), row.Unfolded)
	}
	if leaks {
		way = []string{row.Name}
	}
	for _, below := range row.Rows {
		way = append(way, wayToLeak(t, below)...)
	}
	return way
}
