package testkit

import (
	"archive/tar"
	"errors"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"masklint/internal/tools/toolchain"
	"masklint/internal/tools/yosys"
)

// Synthesise runs a script in the pinned Yosys, with the library that techmap needs.
func Synthesise(t testing.TB, job yosys.Job) map[string][]byte {
	t.Helper()
	tools := toolchain.FromEnvironment()
	tools.Pinned = true
	tool, err := tools.Yosys(t.Context())
	Must(t, err)
	addTechmapLibrary(t, job.Inputs, tool)
	runner := yosys.New(tools)
	defer runner.Close()
	result, err := runner.Run(t.Context(), job)
	Must(t, err)
	if !result.OK {
		t.Fatalf("%s", result.Log)
	}
	return result.Outputs
}

// addTechmapLibrary takes from Yosys's resources those that belong to no vendor.
func addTechmapLibrary(t testing.TB, inputs map[string]string, tool toolchain.Tool) {
	t.Helper()
	archive := Read(t, filepath.Join(tool.Package, "gen", "yosys-resources.0.tar"))
	resources := tar.NewReader(strings.NewReader(archive))
	for {
		header, err := resources.Next()
		if errors.Is(err, io.EOF) {
			return
		}
		Must(t, err)
		if dir := filepath.Dir(header.Name); header.Typeflag == tar.TypeReg && (dir == "." || dir == "choices") {
			text, err := io.ReadAll(resources)
			Must(t, err)
			inputs["share/"+header.Name] = string(text)
		}
	}
}
