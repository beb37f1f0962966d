package lsp_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"masklint/internal/testing/testkit"
)

var soundDesign = strings.Replace(design, "a[0] ^ a[1]", "~a[0]", 1)

// relink replaces a link in one step, as a release script would.
func relink(t *testing.T, dir, name, target string) {
	testkit.Must(t, os.Symlink(target, filepath.Join(dir, ".new")))
	testkit.Must(t, os.Rename(filepath.Join(dir, ".new"), filepath.Join(dir, name)))
}

func TestAChangedLinkIsAChange(t *testing.T) {
	linked := strings.Replace(labels, "d.sv", "latest/d.sv", 1)
	dir := testkit.Project(t, map[string]string{"masklint.toml": linked, "r1/d.sv": soundDesign, "r2/d.sv": design})
	relink(t, dir, "latest", "r1")
	c := connect(t, dir, object{})
	c.set("masklint.toml", linked)
	c.awaitStatus("masklint.toml", "secure")
	relink(t, dir, "latest", "r2")
	c.awaitStatus("masklint.toml", "findings")

	// A document that was opened through the link stays open, and can be edited.
	c.set("latest/d.sv", soundDesign)
	c.awaitStatus("latest/d.sv", "secure")
	relink(t, dir, "latest", "r1")
	c.set("latest/d.sv", design)
	c.awaitRules("latest/d.sv", "leak")
}
