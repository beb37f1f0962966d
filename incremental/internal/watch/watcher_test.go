package watch

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestPollsPastTheLimitOfWatches(t *testing.T) {
	var warnings []error
	w := New(func(err error) { warnings = append(warnings, err) })
	defer w.Close()
	w.refusal = syscall.ENOSPC
	dir := t.TempDir()
	w.Add(Access{Path: filepath.Join(dir, "later.sv")})
	w.Add(Access{Path: dir, Folder: true})
	for _, text := range []string{"made", "changed again"} {
		err := os.WriteFile(filepath.Join(dir, "later.sv"), []byte(text), 0o600)
		if err != nil {
			t.Fatal(err)
		}
		err = w.Wait(t.Context())
		if err != nil {
			t.Fatal(err)
		}
	}
	if len(warnings) != 1 || !errors.Is(warnings[0], syscall.ENOSPC) {
		t.Errorf("warnings: %v", warnings)
	}
}
