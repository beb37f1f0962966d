package toolchain

import (
	"context"
	"os"
	"path/filepath"
)

// machineCodeName names the file that holds the pinned Yosys as compiled for one kind of processor.
var machineCodeName = yosysPin.folder() + ".code"

// MachineCodeFiles returns where machine code for the pinned Yosys may be. Any of them may be missing, damaged, or
// made for another machine.
func (t *Toolchain) MachineCodeFiles() []string {
	files := []string{filepath.Join(t.Dir, machineCodeName)}
	if bundled := bundledDir(); bundled != "" {
		files = append(files, filepath.Join(bundled, machineCodeName))
	}
	return files
}

// StoreMachineCode has save write a file, which then replaces the earlier machine code at one stroke.
func (t *Toolchain) StoreMachineCode(ctx context.Context, save func(file string) error) error {
	final := filepath.Join(t.Dir, machineCodeName)
	lock, err := t.lock(ctx, final)
	if err != nil {
		return err
	}
	defer lock.Close()
	partial := final + partialSuffix
	defer os.Remove(partial)
	t.report("compiling Yosys for this machine")
	defer t.installing.Store("")
	if err := save(partial); err != nil {
		return err
	}
	return os.Rename(partial, final)
}
