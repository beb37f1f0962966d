package memory

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
	"golang.org/x/sys/unix"
)

// procField returns the bytes on a line such as "VmData:  1024 kB", or 0 if there is none.
func procField(path, name string) uint64 {
	text, _ := os.ReadFile(path) // a process may have ended
	for line := range strings.Lines(string(text)) {
		if value, found := strings.CutPrefix(line, name+":"); found {
			kibibytes, _ := strconv.ParseUint(strings.Trim(value, " \tkB\n"), 10, 64)
			return kibibytes * humanize.KiByte
		}
	}
	return 0
}

// processLimits returns what ulimit leaves for Go's memory, beside the program and what the runtime reserves.
func processLimits() (found []limit) {
	for _, kind := range []struct {
		resource    int
		field, flag string
	}{
		{resource: unix.RLIMIT_DATA, field: "VmData", flag: "-d"},
		{resource: unix.RLIMIT_AS, field: "VmSize", flag: "-v"},
	} {
		var allowed unix.Rlimit
		if unix.Getrlimit(kind.resource, &allowed) != nil || allowed.Cur >= math.MaxInt64 {
			continue
		}
		mapped := readUsage().mapped
		others := less(procField("/proc/self/status", kind.field), mapped)
		found = append(found, limit{
			bytes:   part(partOfAddressSpace, less(allowed.Cur, others)),
			source:  "set from ulimit " + kind.flag,
			private: true,
		})
	}
	return found
}

// freeMemory is what other programs leave to masklint.
func freeMemory() (uint64, error) {
	available := procField("/proc/meminfo", "MemAvailable")
	if available == 0 {
		return 0, errors.ErrUnsupported
	}
	return available + readUsage().held + childrenMemory(), nil
}

// childrenMemory is what Yosys and the solvers hold, without the pages of their files.
func childrenMemory() (bytes uint64) {
	lists, _ := filepath.Glob("/proc/self/task/*/children") // the pattern is well formed
	for _, list := range lists {
		children, _ := os.ReadFile(list) // a thread may have ended
		for child := range strings.FieldsSeq(string(children)) {
			bytes += procField("/proc/"+child+"/status", "RssAnon")
		}
	}
	return bytes
}
