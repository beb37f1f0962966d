package lsp

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"sync"

	"go.lsp.dev/jsonrpc2"

	"masklint/internal/source"
)

// maxMessage leaves room for the largest file that is read, escaped.
const maxMessage = 2 * source.MaxFileSize

const mebibyte = 1 << 20

// tolerantStream answers a malformed message with an error and reads on, where the library's
// stream would end the connection. It also trusts no announced length with memory.
type tolerantStream struct {
	jsonrpc2.Stream
	input   *bufio.Reader
	writing sync.Mutex
}

func newStream(connection io.ReadWriteCloser) *tolerantStream {
	return &tolerantStream{Stream: jsonrpc2.NewStream(connection), input: bufio.NewReader(connection)}
}

func (t *tolerantStream) Write(ctx context.Context, message jsonrpc2.Message) (int64, error) {
	t.writing.Lock()
	defer t.writing.Unlock()
	return t.Stream.Write(ctx, message)
}

func (t *tolerantStream) Read(ctx context.Context) (jsonrpc2.Message, int64, error) {
	for {
		length, err := t.readHeader()
		var body bytes.Buffer
		if err == nil && length <= maxMessage {
			_, err = io.CopyN(&body, t.input, length)
		}
		if err != nil {
			return nil, 0, err
		}
		message, err := jsonrpc2.DecodeMessage(body.Bytes())
		if err == nil {
			return message, length, nil
		}
		if length > maxMessage {
			err = fmt.Errorf("a message is larger than the limit of %d MiB", maxMessage/mebibyte)
		}
		if _, known := errors.AsType[*jsonrpc2.Error](err); !known {
			err = jsonrpc2.NewError(jsonrpc2.ParseError, err.Error())
		}
		_, err = t.Write(ctx, jsonrpc2.NewResponse(jsonrpc2.ID{}, nil, err))
		if err != nil {
			return nil, 0, err
		}
	}
}

// The header need not start a line: the rest of a broken message may stand before it.
var contentLength = regexp.MustCompile(`(?i)content-length: *(\d{1,18})\s*$`)

func (t *tolerantStream) readHeader() (length int64, err error) {
	const notAnnounced = -1
	length = notAnnounced
	for {
		line, err := t.input.ReadSlice('\n')
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return 0, err
		}
		if match := contentLength.FindSubmatch(line); match != nil {
			length, _ = strconv.ParseInt(string(match[1]), 10, 64)
		} else if length != notAnnounced && len(bytes.TrimSpace(line)) == 0 {
			return length, nil
		}
	}
}
