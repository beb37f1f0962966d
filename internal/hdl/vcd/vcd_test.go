package vcd_test

import (
	"errors"
	"slices"
	"testing"

	"masklint/internal/hdl/vcd"
	"masklint/internal/source"
	"masklint/internal/testing/fuzzseed"
)

const dump = `$date today $end $scope module tb $end $scope module dut $end
$var wire 3 $ bus [2:0] $end $upscope $end
$var reg 1 # clk $end $var real 64 r t $end $upscope $end $enddefinitions $end
#0 $dumpvars bx $ 0# r1.5 r $end
#5 1# b1 $ $comment b111 $ $end
#5 b10 $
#9 bz1 $`

func TestValuesAreExtendedAndTakenAtTheEndOfAMoment(t *testing.T) {
	d, err := vcd.Parse(source.NewFile("run.vcd", dump))
	bus := vcd.Variable{Scope: "tb.dut", Name: "bus[2:0]", Width: 3, Code: "$"}
	if err != nil || d.Variables[0] != bus || d.Variables[1].Scope != "tb" {
		t.Fatal(d, err)
	}
	var got []string
	err = d.Steps(map[string]bool{"$": true, "#": true}, func(before, after vcd.Values) bool {
		clock := []byte{before.Bit("#", 0), after.Bit("#", 0)}
		digits := []byte{after.Bit("$", 2), after.Bit("$", 1), after.Bit("$", 0)}
		got = append(got, string(clock)+" "+string(digits))
		return true
	})
	if err != nil || !slices.Equal(got, []string{"x0 xxx", "01 010", "11 xx1"}) {
		t.Errorf("%q, %v", got, err)
	}
}

func FuzzDump(f *testing.F) {
	fuzzseed.Add(f, dump)
	f.Fuzz(func(t *testing.T, text string) {
		d, err := vcd.Parse(source.NewFile("run.vcd", text))
		if err == nil {
			err = d.Steps(map[string]bool{"$": true}, func(_, after vcd.Values) bool { return after.Bit("$", 1) != 0 })
		}
		if _, placed := errors.AsType[*source.Error](err); err != nil && !placed {
			t.Errorf("no position: %v", err)
		}
	})
}
