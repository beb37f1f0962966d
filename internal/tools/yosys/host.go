package yosys

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"masklint/internal/tools/process"
	"masklint/internal/tools/toolchain"
)

//go:embed host.cjs
var hostScript string

// hostFlags are Node's. Saved machine code counts only under the flags with which it was made.
var hostFlags = []string{
	"--no-warnings",
	"--input-type=commonjs",
	// In KiB. Yosys recurses on this stack over nested expressions.
	"--stack-size=3900",
	// These spare two passes over all the code, of which a run needs little.
	"--wasm-lazy-validation",
	"--no-wasm-native-module-cache",
	// Node has no other way to save and load machine code.
	"--allow-natives-syntax",
}

const (
	// hugePages halves the time of a start on Linux, most of which goes into page faults.
	hugePages = "GLIBC_TUNABLES=glibc.malloc.hugetlb=1"
	// hostStartTime is about what a further host costs.
	hostStartTime = 300 * time.Millisecond
)

// hosts are the processes of Node that run the pinned Yosys.
type hosts struct {
	*process.Pool
	tools *toolchain.Toolchain
	// distrustSaved is set once a host has died, for which saved machine code may be to blame.
	distrustSaved atomic.Bool
}

// hostRequest and hostReply are described in host.cjs.
type hostRequest struct {
	Run      string `json:"run,omitempty"`
	StackMiB int    `json:"stackMiB,omitempty"`
	Save     string `json:"save,omitempty"`
}

type hostReply struct {
	Precompiled bool   `json:"precompiled"`
	Status      int    `json:"status"`
	Failure     string `json:"failure"`
}

func newHosts(tools *toolchain.Toolchain, size int) *hosts {
	h := &hosts{tools: tools}
	h.Pool = process.NewPool(size, h.command)
	h.StartTime = hostStartTime
	return h
}

func (h *hosts) command(ctx context.Context) (*exec.Cmd, error) {
	tool, err := h.tools.Yosys(ctx)
	if err != nil {
		return nil, err
	}
	command := exec.Command(tool.Program, hostFlags...)
	command.Args = append(command.Args, "-e", hostScript, filepath.Join(tool.Package, "gen", "yosys.core.wasm"))
	if !h.distrustSaved.Load() {
		command.Args = append(command.Args, h.tools.MachineCodeFiles()...)
	}
	// The later of two values counts, so the user's own tunables stand.
	command.Env = append([]string{hugePages}, os.Environ()...)
	return command, nil
}

func (h *hosts) run(ctx context.Context, dir *folder, stackMiB int) (ok bool, err error) {
	reply, err := h.ask(ctx, hostRequest{Run: dir.name, StackMiB: stackMiB})
	return reply.Status == 0, err
}

func (h *hosts) ask(ctx context.Context, request hostRequest) (reply hostReply, err error) {
	line, err := json.Marshal(request)
	if err != nil {
		return reply, err
	}
	answer, err := h.Exchange(ctx, string(line)+"\n", "done")
	if errors.Is(err, process.ErrStopped) {
		h.distrustSaved.Store(true)
		answer, err = h.Exchange(ctx, string(line)+"\n", "done")
	}
	if err != nil {
		return reply, err
	}
	// Node may have had something to say first.
	answer = strings.TrimSpace(answer)
	if err := json.Unmarshal([]byte(answer[strings.LastIndex(answer, "\n")+1:]), &reply); err != nil {
		return reply, fmt.Errorf("its host answered %.200q", answer)
	}
	if reply.Failure != "" && request.Run != "" {
		return reply, fmt.Errorf("%s, in %s", reply.Failure, filepath.Dir(request.Run))
	}
	return reply, nil
}
