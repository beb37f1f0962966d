package source

import (
	"encoding/binary"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func encodeUTF16(order binary.AppendByteOrder, text string) (data []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return data
}

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	const text = "// café\nwire a;\n"
	for name, data := range map[string][]byte{
		"UTF-8":          []byte(text),
		"UTF-8, marked":  []byte("\ufeff" + text),
		"Latin-1":        []byte("// caf\xe9\nwire a;\n"),
		"little":         encodeUTF16(binary.LittleEndian, text),
		"little, marked": encodeUTF16(binary.LittleEndian, "\ufeff"+text),
		"big":            encodeUTF16(binary.BigEndian, text),
		"big, marked":    encodeUTF16(binary.BigEndian, "\ufeff"+text),
	} {
		if file, err := Decode("a.sv", data); err != nil || file.Text != text {
			t.Errorf("%s: got %+v, %v", name, file, err)
		}
	}
}

func TestBinaryIsRefusedAtItsPosition(t *testing.T) {
	_, err := Decode("a.sv", []byte("ab\ncd\x00"))
	if err == nil || !strings.HasPrefix(err.Error(), "a.sv:2:3: NUL byte") {
		t.Fatalf("got %v", err)
	}
}

func TestLinesAndColumns(t *testing.T) {
	file := NewFile("a.sv", "a\r\nb\r\té😀c\n")
	var lines []string
	for i := range file.Lines() + 1 {
		lines = append(lines, file.Line(i).Text())
	}
	if want := []string{"a", "b", "\té😀c", "", ""}; !slices.Equal(lines, want) {
		t.Errorf("lines %q, want %q", lines, want)
	}
	if got := file.Span(strings.Index(file.Text, "c"), 99).String(); got != "a.sv:3:4" {
		t.Errorf("c is at %s", got)
	}
	if got := file.Span(-5, 99).Text(); got != file.Text {
		t.Errorf("a span past both ends holds %q", got)
	}
}

func TestErrorsAreFlattenedAndPlaced(t *testing.T) {
	file := NewFile("a.sv", "x\ny")
	unplaced := errors.Join(errors.New("plain"), Errorf(Span{}, "nowhere"))
	joined := errors.Join(Errorf(file.Span(2, 3), "placed"), unplaced)
	var got []string
	for _, err := range Errors(joined, file.Span(0, 1)) {
		got = append(got, err.Error())
	}
	if want := []string{"a.sv:2:1: placed", "a.sv:1:1: plain", "a.sv:1:1: nowhere"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestDiskNamesWhatItCannotRead(t *testing.T) {
	dir := t.TempDir()
	if _, err := (Disk{}).Read(filepath.Join(dir, "none.sv")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("missing file: %v", err)
	}
	huge := filepath.Join(dir, "huge.sv")
	must(t, os.WriteFile(huge, nil, 0o600))
	must(t, os.Truncate(huge, MaxFileSize+1))
	for path, want := range map[string]string{dir: "not a regular file", huge: "larger than the limit"} {
		if _, err := (Disk{}).Read(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
}

func TestLinkedFolderHasOneName(t *testing.T) {
	dir := Canonical(t.TempDir())
	folder := filepath.Join(dir, "é rtl")
	must(t, os.Mkdir(folder, 0o700))
	must(t, os.Symlink(folder, filepath.Join(dir, "link")))
	if got := Relative(dir, Canonical(Resolve(dir, "link/unsaved.sv"))); got != "é rtl/unsaved.sv" {
		t.Errorf("got %s", got)
	}
	entries, err := Disk{}.List(dir)
	want := []Entry{{Name: "link", Dir: true, Link: true}, {Name: "é rtl", Dir: true}}
	if err != nil || !slices.Equal(entries, want) {
		t.Errorf("got %v, %v", entries, err)
	}
}

func TestRealPathAgreesWithTheSystem(t *testing.T) {
	dir := Canonical(t.TempDir())
	must(t, os.MkdirAll(filepath.Join(dir, "a", "b"), 0o700))
	links := map[string]string{
		"deep":     "a/b",
		"chain":    "deep",
		"a/b/up":   "../..",
		"back":     "chain/..",
		"absolute": filepath.Join(dir, "chain"),
		"ring":     "ring",
	}
	for name, target := range links {
		must(t, os.Symlink(target, filepath.Join(dir, name)))
	}
	for _, name := range []string{"chain", "back", "back/b/up/absolute/up"} {
		want, err := filepath.EvalSymlinks(filepath.Join(dir, name))
		must(t, err)
		if got := RealPath(Disk{}, filepath.Join(dir, name)); got != want {
			t.Errorf("%s is %s, want %s", name, got, want)
		}
	}
	if ring := filepath.Join(dir, "ring", "file"); RealPath(Disk{}, ring) != ring {
		t.Error("a path round a ring does not keep its name")
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"", "a\r\nb\r", "\xff\xfea\x00\x00\xd8", "\xfe\xff\x00", "\xef\xbb\xbf\xe9\n"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Decode("a.sv", data)
		if err != nil {
			return
		}
		if !utf8.ValidString(file.Text) {
			t.Fatalf("%q is not UTF-8", file.Text)
		}
		for i := range file.Lines() {
			if line := file.Line(i); strings.ContainsAny(line.Text(), "\r\n") || file.LineOf(line.End) != i {
				t.Fatalf("line %d is %q", i, line.Text())
			}
		}
	})
}

func TestASpanFollowsItsText(t *testing.T) {
	const text = "a\nx = p ^ q;\ny = p ^ q;\nz\n"
	span := NewFile("f", text).Span(17, 22)
	const gone = -1
	for edited, want := range map[string]int{
		"\n" + text:                         18,
		"aa\nx = p ^ q;\ny = p ^ q;\nzz\n":  18,
		"aa\ny = p ^ q;\nzz\n":              7,
		"a\nx = p ^ q;\ny = ~(p ^ q);\nz\n": 19,
		"a\nx = p ^ q;\ny = p & q;\nz\n":    gone,
		"aa\nx = p ^ q;\ny = p;\nzz\n":      gone,
		"":                                  gone,
	} {
		moved, kept := span.Follow(NewFile("f", edited))
		if kept != (want != gone) || kept && (moved.Start != want || moved.Text() != span.Text()) {
			t.Errorf("%q: kept is %v at %d, want %d", edited, kept, moved.Start, want)
		}
	}
}
