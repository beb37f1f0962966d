package source

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/text/transform"
)

// Streamer is an FS that can give a file of any size piece by piece, as it was saved.
type Streamer interface {
	Open(path string) (io.ReadCloser, error)
}

// Open returns a file's bytes. It holds them all only if files cannot stream.
func Open(files FS, path string) (io.ReadCloser, error) {
	if streamer, ok := files.(Streamer); ok {
		return streamer.Open(path)
	}
	file, err := files.Read(path)
	if err != nil {
		return nil, err
	}
	return io.NopCloser(strings.NewReader(file.Text)), nil
}

// Open implements Streamer.
func (Disk) Open(path string) (io.ReadCloser, error) {
	if _, err := statRegular(path); err != nil {
		return nil, err
	}
	return os.Open(path)
}

// Digest is the SHA-256 of a file of any size.
func Digest(files FS, path string) (string, error) {
	stream, err := Open(files, path)
	if err != nil {
		return "", err
	}
	defer stream.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, stream)
	return fmt.Sprintf("%x", hash.Sum(nil)), err
}

// DecodeStream is Decode for a stream. It leaves Latin-1 as it is, which only the whole text would reveal.
func DecodeStream(saved io.Reader) (io.Reader, error) {
	text := bufio.NewReader(saved)
	// An error of reading comes again to whoever reads on.
	start, _ := text.Peek(len(utf8Mark))
	if bytes.HasPrefix(start, gzipMark) {
		unpacked, err := gzip.NewReader(text)
		if err != nil {
			return nil, err
		}
		text = bufio.NewReader(unpacked)
		start, _ = text.Peek(len(utf8Mark))
	}
	if decoder := utf16Decoder(start); decoder != nil {
		return transform.NewReader(text, decoder), nil
	}
	if bytes.Equal(start, utf8Mark) {
		_, _ = text.Discard(len(utf8Mark)) // these bytes are in the buffer
	}
	return text, nil
}

// Excerpt returns the span of a word in a file that is not held. Line and column count from zero.
func Excerpt(path string, line, column int, word string) Span {
	file := NewFile(path, strings.Repeat(" ", column)+strings.ToValidUTF8(word, "?"))
	file.linesBefore = line
	return file.Span(column, len(file.Text))
}
