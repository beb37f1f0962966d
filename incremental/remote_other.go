//go:build !linux

package incremental

// isRemote is known on Linux only.
func isRemote(string) bool { return false }
