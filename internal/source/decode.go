package source

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// The marks that may start a file.
var (
	utf8Mark         = []byte{0xef, 0xbb, 0xbf}
	littleEndianMark = []byte{0xff, 0xfe}
	bigEndianMark    = []byte{0xfe, 0xff}
	gzipMark         = []byte{0x1f, 0x8b}
)

// Decode reads bytes as saved by an editor: UTF-8 or UTF-16, with or without a byte-order mark.
// Anything else is taken as Latin-1, which keeps ASCII intact, and only ASCII is ever significant.
func Decode(path string, saved []byte) (*File, error) {
	data, err := decompress(saved)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	data, err = toUTF8(data)
	if err != nil {
		return nil, fmt.Errorf("decode %s: %w", path, err)
	}
	file := NewFile(path, string(data))
	if !bytes.Equal(saved, data) {
		file.saved = saved
	}
	if at := bytes.IndexByte(data, 0); at >= 0 {
		return nil, Errorf(file.Span(at, at), "NUL byte: this is not UTF-8, UTF-16 or Latin-1 text")
	}
	return file, nil
}

// utf16Decoder returns nil for any other text. It knows UTF-16 without a mark by the zero byte of its
// first character, which is ASCII.
func utf16Decoder(data []byte) *encoding.Decoder {
	switch {
	case bytes.HasPrefix(data, littleEndianMark), len(data) >= 2 && data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()
	case bytes.HasPrefix(data, bigEndianMark), len(data) >= 2 && data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder()
	}
	return nil
}

func toUTF8(data []byte) ([]byte, error) {
	if decoder := utf16Decoder(data); decoder != nil {
		return decoder.Bytes(data)
	}
	data = bytes.TrimPrefix(data, utf8Mark)
	if utf8.Valid(data) {
		return data, nil
	}
	return charmap.ISO8859_1.NewDecoder().Bytes(data)
}

// decompress unpacks gzip, in which libraries, netlists and dumps are often kept.
func decompress(data []byte) ([]byte, error) {
	if !bytes.HasPrefix(data, gzipMark) {
		return data, nil
	}
	reader, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	data, err = io.ReadAll(io.LimitReader(reader, MaxFileSize+1))
	if len(data) > MaxFileSize {
		return nil, fmt.Errorf("unpacked, it is larger than the limit of %d MiB", MaxFileSize>>20)
	}
	return data, err
}
