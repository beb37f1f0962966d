package toolchain

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

func TestInstallsOnceAfterAnInterruptedRun(t *testing.T) {
	dir := t.TempDir()
	if err := os.MkdirAll(filepath.Join(dir, z3Pin.folder()+".partial", "unpacked", "debris"), 0o700); err != nil {
		t.Fatal(err)
	}
	var installs atomic.Int32
	var runs sync.WaitGroup
	for range 3 {
		runs.Go(func() {
			tools := &Toolchain{Dir: dir, Progress: func(string) { installs.Add(1) }}
			folder, err := tools.ensure(t.Context(), z3Pin)
			whole := exists(filepath.Join(folder, "build", "z3-built.wasm"))
			if err != nil || !whole || exists(filepath.Join(folder, "debris")) {
				t.Errorf("not installed cleanly in %s: %v", folder, err)
			}
		})
	}
	runs.Wait()
	if installs.Load() != 1 {
		t.Errorf("installed %d times", installs.Load())
	}
}

func TestRefusesAPackageWithAnotherHash(t *testing.T) {
	tools := &Toolchain{Dir: t.TempDir()}
	altered := z3Pin
	altered.integrity = yosysPin.integrity
	_, err := tools.ensure(t.Context(), altered)
	if err == nil || !strings.Contains(err.Error(), "integrity") || tools.installed(altered) != "" {
		t.Errorf("got %v", err)
	}
}
