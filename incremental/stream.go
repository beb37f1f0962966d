package incremental

import (
	"errors"
	"io"
	"strings"

	"github.com/zeebo/xxh3"

	"masklint/internal/source"
)

// Open implements source.Streamer. Nothing of the file is kept, and the snapshot depends only on the
// part that was read by the time the stream is closed.
func (s *Snapshot) Open(path string) (io.ReadCloser, error) {
	path = source.RealPath(s, path)
	s.watcher.add(Access{Path: path})
	stream, err := s.openBufferOrBase(path)
	if err != nil {
		s.record(Access{Path: path, Prefix: 1}, err)
		return nil, err
	}
	return &hashedStream{stream: stream, snapshot: s, path: path, hash: xxh3.New()}, nil
}

func (s *Snapshot) openBufferOrBase(path string) (io.ReadCloser, error) {
	if buffer := s.buffers[path]; buffer != nil {
		return io.NopCloser(strings.NewReader(buffer.Text)), nil
	}
	return source.Open(s.Base, path)
}

// readPrefix repeats an access to the start of a file. Errors are outcomes too, and are recorded.
func (s *Snapshot) readPrefix(access Access) {
	stream, err := s.Open(access.Path)
	if err == nil {
		_, _ = io.CopyN(io.Discard, stream, access.Prefix)
		_ = stream.Close()
	}
}

// hashedStream tells its snapshot what was read of a file.
type hashedStream struct {
	stream   io.ReadCloser
	snapshot *Snapshot
	path     string
	hash     *xxh3.Hasher
	length   int64
	// end is why nothing more could be read, if that was tried.
	end error
}

func (h *hashedStream) Read(buffer []byte) (int, error) {
	n, err := h.stream.Read(buffer)
	_, _ = h.hash.Write(buffer[:n]) // a hash takes all
	h.length += int64(n)
	if err != nil {
		h.end = err
	}
	return n, err
}

// Close counts the end of the file as one more byte, so that a file that grows is another one.
func (h *hashedStream) Close() error {
	access := Access{Path: h.path, Prefix: h.length}
	if h.end != nil {
		access.Prefix++
	}
	if access.Prefix > 0 {
		h.snapshot.record(access, h.hash.Sum64(), h.length, errors.Is(h.end, io.EOF))
	}
	return h.stream.Close()
}
