package main

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"masklint/internal/testing/testkit"
)

var cleanProject = map[string]string{
	"masklint.toml": `# réglages
[sources]
filelists = ["mes listes/été.f"]
[[target]]
top = "d"
secret = [{ name = "a", shares = ["a[0]", "a[1]"] }]
`,
	"mes listes/été.f":  "// fichiers à lire\n\"+incdir+../en-têtes\"\n\"../rtl à moi/d.sv\"\n",
	"en-têtes/join.svh": "`define JOIN(p, q) \\\n  (p ^ \\\n   q)\n",
	"rtl à moi/d.sv": "`include \"join.svh\"\n" +
		"module d (input [1:0] a, output y, z);\n" +
		"  /* ¿ü? */ assign y = a[0] & a[1];\n" +
		"  // masklint: waive leak -- déjà vu\n" +
		"  assign z = `JOIN(a[0], a[1]);\n" +
		"endmodule\n",
}

func jsonReport(t *testing.T, dir string) string {
	stdout, stderr, _ := runIn(t, dir, "masklint", "check", "--format", "json")
	return stdout + stderr
}

func cleanReport(t *testing.T) string {
	clean := jsonReport(t, testkit.Project(t, cleanProject))
	if !strings.Contains(clean, `"column": 24`) || !strings.Contains(clean, `"waiver": "déjà vu"`) {
		t.Fatal(clean)
	}
	return clean
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	encoded := func(e encoding.Encoding) func(string) string {
		return func(text string) string {
			saved, err := e.NewEncoder().String(text)
			testkit.Must(t, err)
			return saved
		}
	}
	clean := cleanReport(t)
	for name, save := range map[string]func(string) string{
		"CRLF":             strings.NewReplacer("\n", "\r\n").Replace,
		"no last break":    func(text string) string { return strings.TrimSuffix(text, "\n") },
		"tabs":             strings.NewReplacer("\n  ", "\n\t\t").Replace,
		"byte-order mark":  encoded(unicode.UTF8BOM),
		"Latin-1":          encoded(charmap.ISO8859_1),
		"UTF-16":           encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16, unmarked": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"gzip": func(text string) string {
			var packed bytes.Buffer
			w := gzip.NewWriter(&packed)
			_, err := w.Write([]byte(text))
			testkit.Must(t, err)
			testkit.Must(t, w.Close())
			return packed.String()
		},
	} {
		requireSameReport(t, name, cleanProject, save, clean)
	}
}

// requireSameReport saves each file of a project in another way.
func requireSameReport(t *testing.T, way string, project map[string]string, save func(string) string, clean string) {
	t.Helper()
	files := map[string]string{}
	for path, text := range project {
		files[path] = save(text)
	}
	if got := jsonReport(t, testkit.Project(t, files)); got != clean {
		t.Errorf("%s:\n%s", way, got)
	}
}

func TestLinksRoundInARingChangeNoReport(t *testing.T) {
	t.Parallel()
	clean := cleanReport(t)
	dir, link := testkit.Project(t, cleanProject), filepath.Join(t.TempDir(), "link")
	testkit.Must(t, os.Symlink(dir, link))
	testkit.Must(t, os.Symlink(filepath.Join(dir, "rtl à moi"), filepath.Join(dir, "en-têtes", "there")))
	testkit.Must(t, os.Symlink(filepath.Join(dir, "en-têtes"), filepath.Join(dir, "rtl à moi", "back")))
	globbed := strings.Replace(cleanProject["masklint.toml"], "[sources]", "[sources]\nfiles = [\"**/*.sv\"]", 1)
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "masklint.toml"), []byte(globbed), 0o600))
	got := jsonReport(t, link)
	if got != clean {
		t.Errorf("symbolic links:\n%s", got)
	}
}
