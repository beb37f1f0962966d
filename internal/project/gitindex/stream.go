package gitindex

import (
	"errors"
	"fmt"
	"io"
	"os/exec"

	"masklint/internal/source"
)

// Open implements source.Streamer.
func (t *Tree) Open(path string) (io.ReadCloser, error) {
	path = source.RealPath(t, path)
	n, err := t.findFile(path)
	if err != nil {
		return nil, err
	}
	if n.onDisk() {
		return source.Disk{}.Open(path)
	}
	process := n.repository.git.command("cat-file", "blob", n.blob)
	output, err := process.StdoutPipe()
	if err != nil {
		return nil, err
	}
	return &blobStream{process: process, output: output, id: n.blob}, process.Start()
}

// blobStream reads a blob from a process of its own, which can be ended at any point.
type blobStream struct {
	process *exec.Cmd
	output  io.Reader
	id      string
	end     error
}

// Read does not let a failure of git pass for the end of the file.
func (b *blobStream) Read(buffer []byte) (int, error) {
	if b.end != nil {
		return 0, b.end
	}
	n, err := b.output.Read(buffer)
	if errors.Is(err, io.EOF) {
		b.end = io.EOF
		if b.process.Wait() != nil {
			b.end = fmt.Errorf("git cannot read its object %s", b.id)
		}
		return n, b.end
	}
	return n, err
}

func (b *blobStream) Close() error {
	if b.end == nil {
		// The process only reads, so how it ends does not matter.
		_ = b.process.Process.Kill()
		_ = b.process.Wait()
	}
	return nil
}
