package netlist_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"masklint/engine/netlist"
)

// The wires of a register with an enable, and of a flag that says when it has changed.
const (
	data netlist.ID = netlist.One + 1 + iota
	enable
	held
	next
	delayed
	changed
)

var detector = &netlist.Netlist{Gates: []netlist.Gate{
	data:    {Op: netlist.Input},
	enable:  {Op: netlist.Input},
	held:    {Op: netlist.Reg, In: [3]netlist.ID{next}},
	next:    {Op: netlist.Mux, In: [3]netlist.ID{held, data, enable}},
	delayed: {Op: netlist.Reg, In: [3]netlist.ID{held}},
	changed: {Op: netlist.Xor, In: [3]netlist.ID{held, delayed}},
}}

// marked lists the wires that are marked.
func marked(marks []bool) (ids []netlist.ID) {
	for id, mark := range marks {
		if mark {
			ids = append(ids, netlist.ID(id))
		}
	}
	return ids
}

func wantWires(t *testing.T, what string, got []netlist.ID, want ...netlist.ID) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestTheWayBack(t *testing.T) {
	order, reader := detector.FanIn(delayed)
	wantWires(t, "the fan-in", order, delayed, held, next, data, enable)
	wantWires(t, "the readers", []netlist.ID{reader[data], reader[held], reader[delayed]}, next, delayed, delayed)
	wantWires(t, "what feeds it", marked(detector.Feeding(delayed)), data, enable, held, next, delayed)
}

func TestTheWayForward(t *testing.T) {
	fanout := detector.Fanout()
	wantWires(t, "the readers", fanout.Of(held), next, delayed, changed)
	reached := fanout.Reach([]netlist.ID{data}, func(id netlist.ID) bool { return id != delayed })
	wantWires(t, "what is reached", marked(reached), data, held, next, changed)
	distances := fanout.Distances(detector, []netlist.ID{data})
	for id, want := range map[netlist.ID]int{enable: netlist.Never, next: 0, held: 1, delayed: 2, changed: 1} {
		if distances[id] != want {
			t.Errorf("wire %d is %d registers away, want %d", id, distances[id], want)
		}
	}
}

func TestAnEnableIsFoundInBothPolarities(t *testing.T) {
	n := &netlist.Netlist{Gates: slices.Clone(detector.Gates)}
	for _, wantLow := range []bool{false, true} {
		if wantLow {
			n.Gates[next].In = [3]netlist.ID{data, held, enable}
		}
		gotData, gotEnable, low, ok := n.Enable(held)
		if gotData != data || gotEnable != enable || low != wantLow || !ok {
			t.Errorf("active low %t: got %d, %d, %t, %t", wantLow, gotData, gotEnable, low, ok)
		}
	}
	if _, _, _, ok := n.Enable(delayed); ok || n.ClosesLoop(delayed) || !n.ClosesLoop(held) {
		t.Error("only the first register holds its value")
	}
}

func TestAReplayAgreesWithSimulation(t *testing.T) {
	source := func(id netlist.ID, cycle int) uint64 { return rand.NewPCG(uint64(id), uint64(cycle)).Uint64() }
	forced := func(id netlist.ID, cycle int) bool { return cycle == 0 || id == held && cycle%5 == 0 }
	value := detector.ReplayForced(forced, func(id netlist.ID, cycle int) bool { return source(id, cycle)&1 == 1 })
	detector.SimulateForced(40, forced, source, func(cycle int, values []uint64) {
		for id, word := range values {
			if got := value(netlist.ID(id), cycle); got != (word&1 == 1) {
				t.Errorf("wire %d is %t in cycle %d of the replay alone", id, got, cycle)
			}
		}
	})
}

// The data is always 1, and the enable is on in cycle 1.
func ExampleNetlist_Simulate() {
	source := func(id netlist.ID, cycle int) uint64 {
		if id == data || id == enable && cycle == 1 {
			return 1
		}
		return 0
	}
	detector.Simulate(4, source, func(cycle int, values []uint64) {
		fmt.Println(cycle, values[held]&1, values[changed]&1)
	})
	// Output:
	// 0 0 0
	// 1 0 0
	// 2 1 1
	// 3 1 0
}
