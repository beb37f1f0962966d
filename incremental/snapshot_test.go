package incremental_test

import (
	"path/filepath"
	"testing"

	"masklint/incremental"
	"masklint/internal/project/config"
	"masklint/internal/source"
	"masklint/internal/testing/testkit"
)

// countingDisk counts the listings of each folder, and the uses of each variable.
type countingDisk struct {
	source.Disk
	counts map[string]int
}

func (d countingDisk) List(dir string) ([]source.Entry, error) {
	d.counts[dir]++
	return d.Disk.List(dir)
}

func (d countingDisk) Variable(name string) (string, bool) {
	d.counts[name]++
	return d.Disk.Variable(name)
}

func TestASnapshotListsItsSourcesOnceForAllTargets(t *testing.T) {
	dir := testkit.Project(t, map[string]string{"top.sv": top, "leaf.sv": leaf, config.FileName: `
		sources.files = ["${RTL}/t*.sv", "l*.sv"]
		target = [
			{ top = "top", secret = [{ name = "a", shares = ["a[0]", "a[1]"] }] },
			{ top = "leaf", secret = [{ name = "a", shares = ["a", "r"] }] },
		]`})
	t.Setenv("RTL", dir)
	disk, files := countingDisk{counts: map[string]int{}}, incremental.NewSnapshot(nil, nil)
	files.Base = disk
	c, err := config.Load(files, filepath.Join(dir, config.FileName))
	testkit.Must(t, err)
	workspace := testkit.Workspace(t)
	var expansions []int
	for _, target := range c.Targets {
		_, err := workspace.Read(t.Context(), files, c, target)
		testkit.Must(t, err)
		expansions = append(expansions, disk.counts["RTL"])
	}
	if disk.counts[dir] != 1 || expansions[0] == 0 || expansions[1] != expansions[0] {
		t.Errorf("the folder was listed %d times, and the variable read %v times", disk.counts[dir], expansions)
	}
}
