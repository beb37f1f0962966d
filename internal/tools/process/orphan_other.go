//go:build !linux

package process

import "os/exec"

// DieWithParent needs Linux. Elsewhere a program ends when it next finds its input closed.
func DieWithParent(*exec.Cmd) {}
