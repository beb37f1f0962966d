package cache

import (
	"os"
	"path/filepath"
	"strconv"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestKeyKeepsPartsApart(t *testing.T) {
	if Key("ab", "c") == Key("a", "bc") {
		t.Error("two lists share a key")
	}
}

func TestDamagedAndForeignEntriesAreDropped(t *testing.T) {
	c := Open(t.TempDir())
	c.Put("a", []byte("value"))
	got, ok := Open(c.dir).Get("a")
	if !ok || string(got) != "value" {
		t.Fatalf("got %q, %v", got, ok)
	}
	entry, err := os.ReadFile(c.path("a"))
	if err != nil {
		t.Fatal(err)
	}
	for key, data := range map[string][]byte{"a": entry[:len(entry)-1], "foreign": entry, "empty": nil} {
		must(t, os.WriteFile(c.path(key), data, 0o600))
		got, ok := c.Get(key)
		if ok {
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
	must(t, os.WriteFile(other, nil, 0o600))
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
		_, ok := unusable.Get("a")
		if ok {
			t.Error("a cache without a folder has an entry")
		}
	}
}

func TestStoresShareValuesThroughTheDisk(t *testing.T) {
	dir := t.TempDir()
	first := NewStore[string](Open(dir), 4)
	first.Put("kept", new("value"))
	first.Remember("private", new("value"))
	second := NewStore[string](Open(dir), 4)
	got := second.Get("kept")
	if got == nil || *got != "value" || second.Get("private") != nil || first.Get("private") == nil {
		t.Errorf("the second store got %v", got)
	}
}
