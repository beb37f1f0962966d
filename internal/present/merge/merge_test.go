package merge_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"masklint/engine/masking"
	"masklint/incremental"
	"masklint/internal/present/merge"
	"masklint/internal/present/report"
	"masklint/internal/testing/testkit"
)

// The script shards.txtar of the command covers tuples, baselines and what is refused. The tests here share
// one workspace, since the proofs take a while to give up.

const labels = `sources.files = ["d.sv"]
target = [
  { top = "d", name = "sound", accept_tested = true },
  { top = "d", name = "faint", accept_tested = true, params.FAINT = 1 },
  { top = "wide", accept_tested = true },
]`

const shards = 4

type project struct {
	workspace *incremental.Workspace
	dir       string
}

// reports returns the JSON report of each shard of a target.
func (p project) reports(t *testing.T, name string, samples int) (all [][]byte) {
	design := testkit.Design(t, p.workspace, p.dir, name)
	for shard := 1; shard <= shards; shard++ {
		q := masking.Question{Order: 1, Samples: samples, Shard: shard, Shards: shards}
		result, err := p.workspace.Check(t.Context(), design, q, nil)
		testkit.Must(t, err)
		r := report.New(p.dir)
		r.Shard = &report.Shard{Index: shard, Count: shards, Targets: []string{name}, Inputs: map[string]string{"d.sv": ""}}
		r.Add(result, false)
		r.AddPart(result, design.Digest(q), design.Policy())
		var written bytes.Buffer
		testkit.Must(t, r.Write(&written))
		all = append(all, written.Bytes())
	}
	return all
}

func join(reports [][]byte) (*merge.Merged, error) {
	var all []*merge.Shard
	for i, data := range reports {
		shard, err := merge.Read(fmt.Sprint(i+1, ".json"), data)
		if err != nil {
			return nil, err
		}
		all = append(all, shard)
	}
	return merge.Join(all, "")
}

func expect(t *testing.T, reports [][]byte, open bool, parts ...string) {
	t.Helper()
	merged, err := join(reports)
	testkit.Must(t, err)
	for _, part := range parts {
		if !strings.Contains(merged.Text(), part) || merged.Open() != open {
			t.Errorf("want %q and open %t, got open %t with:\n%s", part, open, merged.Open(), merged.Text())
		}
	}
}

func TestAMergedTest(t *testing.T) {
	// The gap of faint and wide is 2^-8, which takes this many runs to see.
	const enough = 18_874_368
	files := map[string]string{"d.sv": testkit.Read(t, "testdata/scrambled.sv"), "masklint.toml": labels}
	p := project{workspace: testkit.Workspace(t), dir: testkit.Project(t, files)}

	t.Run("has the runs and the power of all shards", func(t *testing.T) {
		reports := p.reports(t, "sound", 442_368)
		if !bytes.Contains(reports[shards-1], []byte(`"samples": 110592`)) {
			t.Errorf("the last shard has not made a quarter of the runs")
		}
		expect(t, reports, false, "1 open wires tested, not proved: 442368 runs would have shown a bias of 0.03;")
	})
	t.Run("suspects what no shard can see", func(t *testing.T) {
		reports := p.reports(t, "faint", enough)
		expect(t, reports, true, "runs of all shards together show a difference of 0.004", "0 leak")
	})
	t.Run("of many wires finds it in one shard", func(t *testing.T) {
		reports := p.reports(t, "wide", 3*enough)
		expect(t, reports, true, "y leaks", " 1 leak", "301 open wires tested", "1 accepted as tested")
	})
	t.Run("never fails on a report that lacks a line", func(t *testing.T) {
		reports := p.reports(t, "sound", 442_368)
		lines := bytes.SplitAfter(reports[0], []byte("\n"))
		refused := 0
		for i := range lines {
			reports[0] = append(bytes.Join(lines[:i], nil), bytes.Join(lines[i+1:], nil)...)
			merged, err := join(reports)
			if err != nil {
				refused++
			} else if strings.Contains(merged.Text(), ": secure") {
				t.Errorf("secure without the line %s", lines[i])
			}
		}
		if refused == 0 {
			t.Error("nothing was refused")
		}
	})
}
