package watch

import "golang.org/x/sys/unix"

// isRemote reports whether a folder can change without this machine's kernel seeing it.
func isRemote(dir string) bool {
	var info unix.Statfs_t
	err := unix.Statfs(dir, &info)
	if err != nil {
		return false
	}
	switch uint32(info.Type) {
	case unix.NFS_SUPER_MAGIC, unix.CIFS_SUPER_MAGIC, unix.SMB2_SUPER_MAGIC,
		unix.FUSE_SUPER_MAGIC, unix.V9FS_MAGIC, unix.AFS_SUPER_MAGIC:
		return true
	}
	return false
}
