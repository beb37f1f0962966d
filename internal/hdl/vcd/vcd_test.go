package vcd_test

import (
	"errors"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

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
	d, err := vcd.Parse("run.vcd", strings.NewReader(dump))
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

const twoCodes = "$var wire 2 ! a $end $var wire 1 !! b $end $enddefinitions $end\n"

// lastValue follows variable a to the end of a dump.
func lastValue(stream io.Reader) (string, error) {
	d, err := vcd.Parse("run.vcd", stream)
	if err != nil {
		return "", err
	}
	var value string
	err = d.Steps(map[string]bool{"!": true}, func(_, after vcd.Values) bool {
		value = string([]byte{after.Bit("!", 1), after.Bit("!", 0)})
		return true
	})
	if d.CutOff {
		value += " cut off"
	}
	return value, err
}

func TestDumpsAsTheyAreSavedAndCutOff(t *testing.T) {
	for text, want := range map[string]string{
		twoCodes + "#0 bHL !\n":                           "10",
		twoCodes + "#0 bH !\n":                            "01",
		twoCodes + "#0 bUW !\n":                           "xx",
		twoCodes + "#0 b10 !\n#5 b0":                      "10 cut off",
		twoCodes + "#0 b10 !\n#5 1!":                      "10 cut off",
		twoCodes + "#0 b10 !\n$comment a":                 "10 cut off",
		twoCodes + "#0\n\n  ?!\n":                         "run.vcd:4:3: not a VCD file: expected a change of value",
		"$date\n$end\n$var wire":                          "run.vcd:3:10: the dump is cut off before its declarations end",
		"\ufeff$date caf\xe9 $end " + twoCodes + "b1 !\n": "01",
	} {
		for _, saved := range []string{text, strings.ReplaceAll(text, "\n", "\r\n")} {
			got, err := lastValue(iotest.OneByteReader(strings.NewReader(saved)))
			if err != nil {
				got = err.Error()
			}
			if got != want {
				t.Errorf("%q: got %s, want %s", saved, got, want)
			}
		}
	}
}

func TestALongDumpIsNotHeld(t *testing.T) {
	const mebibyte = 1 << 20
	changes := strings.Repeat("#1\nb0101 %\n1!!\n\n", mebibyte/16)
	parts := []io.Reader{strings.NewReader(twoCodes)}
	for range 16 {
		parts = append(parts, strings.NewReader(changes))
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	got, err := lastValue(io.MultiReader(append(parts, strings.NewReader("b11 !\n"))...))
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; got != "11" || err != nil || used > mebibyte {
		t.Errorf("got %s and %v, with %d bytes", got, err, used)
	}
}

func FuzzDump(f *testing.F) {
	fuzzseed.Add(f, dump)
	f.Fuzz(func(t *testing.T, text string) {
		d, err := vcd.Parse("run.vcd", strings.NewReader(text))
		if err == nil {
			err = d.Steps(map[string]bool{"$": true}, func(_, after vcd.Values) bool { return after.Bit("$", 1) != 0 })
		}
		if _, placed := errors.AsType[*source.Error](err); err != nil && !placed {
			t.Errorf("no position: %v", err)
		}
	})
}
