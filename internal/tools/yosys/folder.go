package yosys

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"
)

// folder is the path of the temporary folder in which one job runs.
type folder string

// host.cjs knows these names too.
const (
	scriptName = "script.ys"
	logName    = "log"
)

func newFolder(job Job) (folder, error) {
	path, err := os.MkdirTemp("", "masklint-")
	if err != nil {
		return "", err
	}
	dir := folder(path)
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

func (f folder) path(name string) string { return filepath.Join(string(f), name) }

func (f folder) write(name, text string) error {
	if err := os.MkdirAll(filepath.Dir(f.path(name)), 0o700); err != nil {
		return err
	}
	return os.WriteFile(f.path(name), []byte(text), 0o600)
}

func (f folder) remove() { _ = os.RemoveAll(string(f)) } // what stays is the system's to clear

// result collects the log and the outputs. Only a script that failed may have left one out.
func (f folder) result(job Job, ok bool) (*Result, error) {
	log, err := os.ReadFile(f.path(logName))
	if err != nil {
		return nil, err
	}
	result := &Result{OK: ok, Log: log, Outputs: map[string][]byte{}}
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

// watchLog calls watch whenever the log has grown, and refuse with its first error. stop waits for a call under way.
func (f folder) watchLog(watch func(log []byte) error, refuse func(error)) (stop func()) {
	const interval = 50 * time.Millisecond
	ticker := time.NewTicker(interval)
	stopping := make(chan struct{})
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		var log []byte
		for {
			select {
			case <-stopping:
				return
			case <-ticker.C:
			}
			if info, err := os.Stat(f.path(logName)); err != nil || info.Size() == int64(len(log)) {
				continue
			}
			log, _ = os.ReadFile(f.path(logName)) // a failure shows when the result is collected
			if err := watch(log); err != nil {
				refuse(err)
				return
			}
		}
	}()
	return func() {
		ticker.Stop()
		close(stopping)
		<-stopped
	}
}
