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
	joined := errors.Join(Errorf(file.Span(2, 3), "placed"), errors.Join(errors.New("plain"), Errorf(Span{}, "nowhere")))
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
	if err := errors.Join(os.WriteFile(huge, nil, 0o600), os.Truncate(huge, MaxFileSize+1)); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{dir: "not a regular file", huge: "larger than the limit"} {
		if _, err := (Disk{}).Read(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
}

func TestLinkedFolderHasOneName(t *testing.T) {
	dir := Canonical(t.TempDir())
	folder := filepath.Join(dir, "é rtl")
	if err := errors.Join(os.Mkdir(folder, 0o700), os.Symlink(folder, filepath.Join(dir, "link"))); err != nil {
		t.Fatal(err)
	}
	if got := Relative(dir, Canonical(Resolve(dir, "link/unsaved.sv"))); got != "é rtl/unsaved.sv" {
		t.Errorf("got %s", got)
	}
	entries, err := Disk{}.List(dir)
	if want := []Entry{{Name: "link", Dir: true, Link: true}, {Name: "é rtl", Dir: true}}; err != nil || !slices.Equal(entries, want) {
		t.Errorf("got %v, %v", entries, err)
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
