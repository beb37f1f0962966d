//go:build !linux

package watch

// isRemote is known on Linux only.
func isRemote(string) bool { return false }
