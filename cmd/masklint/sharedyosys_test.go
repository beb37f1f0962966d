package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"sync"

	"masklint/internal/cache"
	"masklint/internal/tools/toolchain"
	"masklint/internal/tools/yosys"
)

// sharedYosys runs the jobs of all commands in these tests on one set of hosts, and each distinct job once.
// They find it as a yosys on PATH. A test of the hosts themselves sets MASKLINT_PINNED, which passes it by.
type sharedYosys struct {
	// dir holds the program, and the pipe on which it names the folder of each job.
	dir     string
	queue   *os.File
	runner  *yosys.Runner
	results sync.Map // of a job's hash to a func() (*yosys.Result, error)
}

const yosysStandIn = `#!/bin/sh
case $1 in
-V) echo '%s' ;;
-Q) echo --blackboxed-module ;;
*) mkfifo status && exec 3<>status && pwd >>'%s' && read -r status <&3 && exit "$status" ;;
esac
`

func startSharedYosys(tools *toolchain.Toolchain) (s *sharedYosys, err error) {
	s = &sharedYosys{runner: yosys.New(tools)}
	s.dir, err = os.MkdirTemp("", "shared-yosys-")
	if err != nil {
		return nil, err
	}
	queue := filepath.Join(s.dir, "queue")
	program := fmt.Sprintf(yosysStandIn, tools.YosysVersion(), queue)
	err = errors.Join(
		exec.Command("mkfifo", queue).Run(),
		os.WriteFile(filepath.Join(s.dir, "yosys"), []byte(program), 0o700),
	)
	if err != nil {
		return nil, err
	}
	// As one of its writers, this never sees the pipe end.
	s.queue, err = os.OpenFile(queue, os.O_RDWR, 0)
	go s.serve()
	return s, err
}

func (s *sharedYosys) stop() {
	s.runner.Close()
	_ = s.queue.Close()
	_ = os.RemoveAll(s.dir)
}

func (s *sharedYosys) serve() {
	for folders := bufio.NewScanner(s.queue); folders.Scan(); {
		go s.answer(folders.Text())
	}
}

// answer ignores failures to write, since a command that was stopped has removed its folder.
func (s *sharedYosys) answer(folder string) {
	result, err := s.run(folder)
	if err != nil {
		result = &yosys.Result{Log: []byte("ERROR: " + err.Error())}
	}
	_ = os.WriteFile(filepath.Join(folder, "log"), result.Log, 0o600)
	for name, data := range result.Outputs {
		_ = os.WriteFile(filepath.Join(folder, name), data, 0o600)
	}
	status := "1\n"
	if result.OK {
		status = "0\n"
	}
	_ = os.WriteFile(filepath.Join(folder, "status"), []byte(status), 0o600)
}

var outputName = regexp.MustCompile(`\S+\.json`)

func (s *sharedYosys) run(folder string) (*yosys.Result, error) {
	entries, err := os.ReadDir(folder)
	job := yosys.Job{Inputs: map[string]string{}}
	for _, entry := range entries {
		if entry.Type().IsRegular() && entry.Name() != "log" {
			text, readErr := os.ReadFile(filepath.Join(folder, entry.Name()))
			job.Inputs[entry.Name()] = string(text)
			err = errors.Join(err, readErr)
		}
	}
	if err != nil {
		return nil, err
	}
	job.Script = job.Inputs["script.ys"]
	job.Outputs = outputName.FindAllString(job.Script, -1)
	once := sync.OnceValues(func() (*yosys.Result, error) { return s.runner.Run(context.Background(), job) })
	result, _ := s.results.LoadOrStore(cache.Key(fmt.Sprintf("%#v", job)), once)
	return result.(func() (*yosys.Result, error))()
}
