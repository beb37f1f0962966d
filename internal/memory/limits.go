// Package memory stops work that is about to take more memory than the program may have.
package memory

import (
	"math"
	"os"
	"runtime"
	"strconv"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/dustin/go-humanize"
)

// limit is an amount of memory that work must stay within. It is the error for work that did not.
type limit struct {
	bytes uint64
	// source says where it comes from.
	source string
	// private is set if the programs that masklint starts do not count against it.
	private bool
}

func (l limit) Error() string {
	return "out of memory at the limit of " + humanize.IBytes(l.bytes) + ", " + l.source
}

// The parts of what the system allows that are used. The rest is for what is allocated before the work
// has stopped. A limit on address space needs more, since freed pages still count against it.
const (
	partOfMemory       = 0.85
	partOfAddressSpace = 0.55
)

func part(fraction float64, bytes uint64) uint64 { return uint64(fraction * float64(bytes)) }

// limits returns those in force. One that the user gave replaces the machine's, but not those of
// ulimit, which Go cannot survive.
func limits(given uint64) []limit {
	all := processLimits()
	if given > 0 {
		return append(all, limit{bytes: given, source: "given by --memory"})
	}
	for _, machine := range []struct {
		read func() (uint64, error)
		name string
	}{
		{read: memlimit.FromSystem, name: "the machine's memory"},
		{read: freeMemory, name: "the memory that was free"},
		{read: memlimit.FromCgroup, name: "the control group's memory"},
		{read: slurmAllocation, name: "the Slurm job's memory"},
	} {
		bytes, err := machine.read()
		if err == nil && bytes > 0 && bytes < math.MaxInt64 {
			all = append(all, limit{bytes: part(partOfMemory, bytes), source: "set from " + machine.name})
		}
	}
	return all
}

// slurmAllocation is what the job was given on this node. Slurm need not use a control group to enforce it.
func slurmAllocation() (uint64, error) {
	mebibytes, err := strconv.ParseUint(os.Getenv("SLURM_MEM_PER_NODE"), 10, 32)
	if err == nil {
		return mebibytes * humanize.MiByte, nil
	}
	mebibytes, err = strconv.ParseUint(os.Getenv("SLURM_MEM_PER_CPU"), 10, 32)
	if err != nil {
		return 0, err
	}
	cores, err := strconv.ParseUint(os.Getenv("SLURM_CPUS_ON_NODE"), 10, 16)
	if err != nil {
		cores = uint64(runtime.NumCPU())
	}
	return mebibytes * cores * humanize.MiByte, nil
}
