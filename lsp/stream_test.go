package lsp

import (
	"errors"
	"io"
	"strings"
	"testing"

	"masklint/internal/testing/fuzzseed"
)

type discarding struct{ io.Reader }

func (discarding) Write(data []byte) (int, error) { return len(data), nil }
func (discarding) Close() error                   { return nil }

func FuzzStream(f *testing.F) {
	fuzzseed.Add(f, "Content-Length: 33\r\nContent-Type: a\r\n\r\n{\"jsonrpc\":\"2.0\",\"method\":\"exit\"}"+
		"Content-Length: 37\r\n\r\n{\"jsonrpc\":\"2.0\",\"id\":1,\"result\":[0]}")
	f.Fuzz(func(t *testing.T, text string) {
		var err error
		for stream := newStream(discarding{strings.NewReader(text)}); err == nil; {
			_, _, err = stream.Read(t.Context())
		}
		if !errors.Is(err, io.EOF) {
			t.Errorf("only the end of the input ends the stream, not: %v", err)
		}
	})
}
