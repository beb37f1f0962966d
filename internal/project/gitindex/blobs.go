package gitindex

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"sync"

	"masklint/internal/source"
)

var errTooLarge = fmt.Errorf("it is larger than the limit of %d MiB", source.MaxFileSize>>20)

// blobReader reads all blobs of a repository through one process, which the first of them starts.
type blobReader struct {
	git client

	mu       sync.Mutex
	process  *exec.Cmd
	requests io.WriteCloser
	answers  *bufio.Reader
	// known serves a commit and the index alike, which share nearly all their blobs.
	known map[string][]byte
}

func newBlobReader(git client) *blobReader { return &blobReader{git: git, known: map[string][]byte{}} }

// read returns a blob's bytes, which are shared.
func (b *blobReader) read(id string) ([]byte, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if data, ok := b.known[id]; ok {
		return data, nil
	}
	data, err := b.fetch(id)
	if err != nil {
		// What is left of the answer must not be taken for the next one.
		b.stop()
		return nil, err
	}
	b.known[id] = data
	return data, nil
}

func (b *blobReader) fetch(id string) ([]byte, error) {
	err := b.start()
	if err != nil {
		return nil, err
	}
	_, writeErr := fmt.Fprintln(b.requests, id)
	header, readErr := b.answers.ReadString('\n')
	var size int
	_, scanErr := fmt.Sscanf(header, id+" blob %d\n", &size)
	if errors.Join(writeErr, readErr, scanErr) != nil {
		return nil, fmt.Errorf("git cannot read its object %s", id)
	}
	if size > source.MaxFileSize {
		return nil, errTooLarge
	}
	data := make([]byte, size+len("\n"))
	_, err = io.ReadFull(b.answers, data)
	if err != nil {
		return nil, fmt.Errorf("git cannot read its object %s: %w", id, err)
	}
	return data[:size], nil
}

func (b *blobReader) start() error {
	if b.process != nil {
		return nil
	}
	process := b.git.command("cat-file", "--batch")
	requests, err := process.StdinPipe()
	if err != nil {
		return err
	}
	answers, err := process.StdoutPipe()
	if err != nil {
		return err
	}
	err = process.Start()
	if err != nil {
		return err
	}
	b.process = process
	b.requests = requests
	b.answers = bufio.NewReader(answers)
	return nil
}

func (b *blobReader) stop() {
	if b.process == nil {
		return
	}
	// The process only reads, so how it ends does not matter.
	_ = b.requests.Close()
	_ = b.process.Process.Kill()
	_ = b.process.Wait()
	b.process = nil
}

func (b *blobReader) close() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.stop()
}
