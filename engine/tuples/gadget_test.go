package tuples_test

import (
	"fmt"
	"strings"
	"testing"

	"masklint/engine"
	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/engine/smt"
	"masklint/engine/verdict"
	"masklint/internal/testing/sketch"
)

// hpc2 writes the AND gadget of Cassiers et al. The mask of shares 0 and 1 is r01, and so on.
func hpc2(shares int) string {
	var text strings.Builder
	for i := range shares {
		sum := fmt.Sprintf("reg(a%d & reg(b%[1]d))", i)
		for j := range shares {
			if i != j {
				mask := fmt.Sprintf("r%d%d", min(i, j), max(i, j))
				sum += fmt.Sprintf(" ^ reg(!a%d & reg(%s)) ^ reg(a%[1]d & reg(b%[3]d ^ %[2]s))", i, mask, j)
			}
		}
		fmt.Fprintf(&text, "y%d = %s\n", i, sum)
	}
	return text.String()
}

// askOfGadget takes the lines y0 to y3 as the output's shares.
func askOfGadget(t *testing.T, text string, q masking.Question) *verdict.Result {
	t.Helper()
	// A sketch builds what its last line reads. That line's own gates are cut off again.
	c := sketch.New(t, text+"all = y0 & (y1 & (y2 & y3))")
	c.Netlist.Gates = c.Netlist.Gates[:c.Wires["y3"]+1]
	port := &c.Netlist.Ports[len(c.Netlist.Ports)-1]
	port.Bits = nil
	c.Spec.Outputs = make([]masking.Sharing, 1)
	for i := range 4 {
		share := c.Wires[fmt.Sprint("y", i)]
		port.Bits = append(port.Bits, share)
		c.Spec.Outputs[0].Shares = append(c.Spec.Outputs[0].Shares, []netlist.ID{share})
	}
	q.Samples = masking.NoTest
	task := engine.Task{Netlist: c.Netlist, Spec: c.Spec, Question: q}
	result, err := engine.New(smt.Solvers{}).Analyze(t.Context(), task)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestHPC2IsDecidedAtTheThirdOrder(t *testing.T) {
	t.Parallel()
	for _, model := range []masking.Model{masking.Stable, masking.Glitch, masking.Glitch | masking.Transition} {
		for _, notion := range []masking.Notion{masking.Probing, masking.NI, masking.SNI, masking.PINI} {
			want := verdict.Secure
			if notion == masking.SNI && model != masking.Stable {
				want = verdict.Violated // an output's glitches show the product of its own shares
			}
			q := masking.Question{Model: model, Notion: notion, Order: 3}
			if got := askOfGadget(t, hpc2(4), q); got.Verdict != want {
				t.Errorf("%v, %v: got %v, want %v", model, notion, got.Verdict, want)
			}
		}
	}
}

func TestAMaskThatHPC2UsesAgainIsFound(t *testing.T) {
	t.Parallel()
	for _, again := range []string{"r01", "reg(r01)"} {
		text := strings.ReplaceAll(hpc2(4), "r23", again)
		for notion, want := range map[masking.Notion]verdict.Verdict{
			masking.Probing: verdict.Leak,
			masking.PINI:    verdict.Violated,
		} {
			q := masking.Question{Model: masking.Glitch, Notion: notion, Order: 3}
			if got := askOfGadget(t, text, q); got.Verdict != want {
				t.Errorf("%s, %v: got %v, want %v", again, notion, got.Verdict, want)
			}
		}
	}
}

func TestShardsProveHPC2Together(t *testing.T) {
	t.Parallel()
	q := masking.Question{Model: masking.Glitch, Notion: masking.PINI, Order: 3}
	want := askOfGadget(t, hpc2(4), q).Tuples.Total
	var decided float64
	q.Shards = 2
	for q.Shard = 1; q.Shard <= q.Shards; q.Shard++ {
		part := askOfGadget(t, hpc2(4), q)
		decided += part.Tuples.Decided
		if part.Part.Proved == nil {
			t.Errorf("shard %d is not proved", q.Shard)
		}
	}
	if decided != want {
		t.Errorf("the shards decide %.0f of %.0f tuples", decided, want)
	}
}
