//go:build !amd64

package lanes

func supported() []kernels { return []kernels{portable} }
