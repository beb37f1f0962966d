package yosys_test

import (
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"masklint/internal/testing/testkit"
	"masklint/internal/tools/toolchain"
	"masklint/internal/tools/yosys"
)

// linkedToolchain returns one with the installed packages, and the machine code that was saved for them.
func linkedToolchain(t *testing.T) (tools *toolchain.Toolchain, machineCode []byte) {
	installed := &toolchain.Toolchain{Dir: toolchain.FromEnvironment().Dir, Pinned: true}
	tool, err := installed.Yosys(t.Context())
	testkit.Must(t, err)
	runner := yosys.New(installed)
	defer runner.Close()
	testkit.Must(t, runner.Prepare(t.Context()))
	tools = &toolchain.Toolchain{Dir: t.TempDir(), Pinned: true}
	for _, folder := range []string{tool.Package, filepath.Dir(filepath.Dir(tool.Program))} {
		testkit.Must(t, os.Symlink(folder, filepath.Join(tools.Dir, filepath.Base(folder))))
	}
	return tools, []byte(testkit.Read(t, installed.MachineCodeFiles()[0]))
}

func TestOnlySoundMachineCodeIsUsed(t *testing.T) {
	tools, saved := linkedToolchain(t)
	flipped := slices.Clone(saved)
	flipped[len(flipped)/2] ^= 1
	// V8's header follows the checksum, and has the features of the processor in its third word. Adding the
	// polynomial of CRC-32 changes them, and leaves the checksum right.
	foreign := slices.Clone(saved)
	const features, polynomial = 12, 0x1db710641
	binary.LittleEndian.PutUint64(foreign[features:], binary.LittleEndian.Uint64(foreign[features:])^polynomial)
	for name, content := range map[string][]byte{
		"whole":                 saved,
		"missing":               nil,
		"cut off":               saved[:len(saved)/2],
		"damaged":               flipped,
		"for another processor": foreign,
	} {
		file := tools.MachineCodeFiles()[0]
		testkit.Must(t, os.RemoveAll(file))
		if content != nil {
			testkit.Must(t, os.WriteFile(file, content, 0o600))
		}
		runner := yosys.New(tools)
		prepared, err := runner.Prepared(t.Context())
		if err != nil || prepared != (name == "whole") {
			t.Errorf("%s: prepared is %v, %v", name, prepared, err)
		}
		requireWorks(t, runner)
		runner.Close()
	}
}

// hostDescriptors counts those of each child of the test.
func hostDescriptors(t *testing.T) (counts []int) {
	lists, err := filepath.Glob("/proc/self/task/*/children")
	testkit.Must(t, err)
	for _, list := range lists {
		children, _ := os.ReadFile(list) // a thread may have ended
		for child := range strings.FieldsSeq(string(children)) {
			open, err := os.ReadDir("/proc/" + child + "/fd")
			testkit.Must(t, err)
			counts = append(counts, len(open))
		}
	}
	return counts
}

func TestRunsLeaveNoDescriptorOpen(t *testing.T) {
	runner := yosys.New(&toolchain.Toolchain{Dir: toolchain.FromEnvironment().Dir, Pinned: true})
	defer runner.Close()
	requireWorks(t, runner)
	before := hostDescriptors(t)
	// This ends with the script and the source open.
	failing := yosys.Job{Script: "read_verilog m.v", Inputs: map[string]string{"m.v": "module"}}
	for range 5 {
		requireWorks(t, runner)
		result, err := runner.Run(t.Context(), failing)
		if err != nil || result.OK {
			t.Fatal(result, err)
		}
	}
	if after := hostDescriptors(t); len(before) != 1 || !slices.Equal(before, after) {
		t.Errorf("from %v to %v", before, after)
	}
}

func TestAWatcherCanEndARun(t *testing.T) {
	runner := testkit.Runner(t)
	enough := errors.New("enough")
	job := yosys.Job{
		Script: "read_slang -j 1 --dump-ast empty.sv\nread_verilog m.v",
		Inputs: map[string]string{"empty.sv": "module empty; endmodule", "m.v": endless},
	}
	_, err := runner.RunWatched(t.Context(), job, func([]byte) error { return enough })
	if !errors.Is(err, enough) {
		t.Errorf("got %v", err)
	}
	requireWorks(t, runner)
}
