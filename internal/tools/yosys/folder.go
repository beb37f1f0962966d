package yosys

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"
)

// folder is the temporary folder in which one job runs.
type folder struct {
	name string
	// log is what has been read of it.
	log []byte
}

// host.cjs knows these names too.
const (
	scriptName = "script.ys"
	logName    = "log"
)

func newFolder(job Job) (*folder, error) {
	path, err := os.MkdirTemp("", "masklint-")
	if err != nil {
		return nil, err
	}
	dir := &folder{name: path}
	err = dir.write(scriptName, job.Script)
	for name, text := range job.Inputs {
		if err == nil {
			err = dir.write(name, text)
		}
	}
	if err != nil {
		dir.remove()
	}
	return dir, err
}

func (f *folder) path(name string) string { return filepath.Join(f.name, name) }

func (f *folder) write(name, text string) error {
	if err := os.MkdirAll(filepath.Dir(f.path(name)), 0o700); err != nil {
		return err
	}
	return os.WriteFile(f.path(name), []byte(text), 0o600)
}

func (f *folder) remove() { _ = os.RemoveAll(f.name) } // what stays is the system's to clear

// result collects the log and the outputs. Only a script that failed may have left one out.
func (f *folder) result(job Job, ok bool) (*Result, error) {
	if err := f.readLog(); err != nil {
		return nil, err
	}
	result := &Result{OK: ok, Log: f.log, Outputs: map[string][]byte{}}
	for _, name := range job.Outputs {
		data, err := os.ReadFile(f.path(name))
		if !ok && errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return nil, err
		}
		result.Outputs[name] = data
	}
	return result, nil
}

// logSize is 0 while there is no log.
func (f *folder) logSize() int {
	info, err := os.Stat(f.path(logName))
	if err != nil {
		return 0
	}
	return int(info.Size())
}

// readLog reads the log unless it is known, since it may be tens of megabytes long.
func (f *folder) readLog() (err error) {
	if f.log == nil || f.logSize() != len(f.log) {
		f.log, err = os.ReadFile(f.path(logName))
	}
	return err
}

// watchLog calls watch whenever the log has grown and come to rest, and refuse with its first error.
// stop waits for a call under way.
func (f *folder) watchLog(watch func(log []byte) error, refuse func(error)) (stop func()) {
	const interval = 20 * time.Millisecond
	stopping := make(chan struct{})
	var watching sync.WaitGroup
	watching.Go(func() {
		for before := 0; ; {
			select {
			case <-stopping:
				return
			case <-time.After(interval):
			}
			size := f.logSize()
			atRest := size == before
			before = size
			// A failure to read shows when the result is collected.
			if !atRest || size == len(f.log) || f.readLog() != nil {
				continue
			}
			if err := watch(f.log); err != nil {
				refuse(err)
				return
			}
		}
	})
	return func() {
		close(stopping)
		watching.Wait()
	}
}
