package cache

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

func TestKeyKeepsPartsApart(t *testing.T) {
	if Key("ab", "c") == Key("a", "bc") {
		t.Error("two lists share a key")
	}
}

func TestDamagedAndForeignEntriesAreDropped(t *testing.T) {
	c := Open(t.TempDir())
	c.Put("a", []byte("value"))
	if got, ok := Open(c.dir).Get("a"); !ok || string(got) != "value" {
		t.Fatalf("got %q, %v", got, ok)
	}
	entry, err := os.ReadFile(c.path("a"))
	if err != nil {
		t.Fatal(err)
	}
	for key, data := range map[string][]byte{"a": entry[:len(entry)-1], "foreign": entry, "empty": nil} {
		if err := os.WriteFile(c.path(key), data, 0o600); err != nil {
			t.Fatal(err)
		}
		if got, ok := c.Get(key); ok {
			t.Errorf("%s: got %q", key, got)
		}
	}
	if left, _ := os.ReadDir(c.dir); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}

func TestFolderStaysBoundedAndKeepsOtherFiles(t *testing.T) {
	c := &Cache{dir: t.TempDir(), limit: 10_000}
	other := filepath.Join(c.dir, "notes")
	if err := os.WriteFile(other, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for i := range 50 {
		c.Put(strconv.Itoa(i), make([]byte, 1000))
	}
	if left, _ := os.ReadDir(c.dir); len(left) < 5 || len(left) > 10 {
		t.Errorf("%d files are left", len(left))
	}
	if _, err := os.Stat(other); err != nil {
		t.Error(err)
	}
	for _, unusable := range []*Cache{nil, Open(other)} {
		unusable.Put("a", nil)
		if _, ok := unusable.Get("a"); ok {
			t.Error("a cache without a folder has an entry")
		}
	}
}

func TestMemoryEvictsTheLeastRecentlyUsed(t *testing.T) {
	m, computed := NewMemory[string](2), ""
	for key := range strings.SplitSeq("abacab", "") {
		_, _ = m.Get(t.Context(), key, func() (string, int, error) { computed += key; return key, 1, nil })
	}
	if computed != "abcb" {
		t.Errorf("computed %s", computed)
	}
}

func TestMemoryComputesOnceAndForgetsErrors(t *testing.T) {
	m := NewMemory[int32](1)
	if _, err := m.Get(t.Context(), "a", func() (int32, int, error) { return 0, 0, context.Canceled }); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	var runs atomic.Int32
	var group sync.WaitGroup
	for range 20 {
		group.Go(func() {
			if got, err := m.Get(t.Context(), "a", func() (int32, int, error) { return runs.Add(1), 1, nil }); got != 1 || err != nil {
				t.Errorf("got %d, %v", got, err)
			}
		})
	}
	group.Wait()
}
