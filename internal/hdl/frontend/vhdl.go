package frontend

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"masklint/internal/source"
)

const vhdlAdvice = "VHDL is not read, but its netlist can be: synthesise it to Verilog, " +
	"and list that file, or name it as the target's netlist"

func isVHDL(path string) bool {
	return slices.Contains([]string{".vhd", ".vhdl", ".vho"}, strings.ToLower(filepath.Ext(path)))
}

// refuseVHDL returns an error if one of a netlist's files holds VHDL.
func refuseVHDL(files []*source.File) error {
	for _, file := range files {
		if isVHDL(file.Path) {
			return source.Errorf(file.Line(0), "VHDL is not read; have the netlist written in Verilog")
		}
	}
	return nil
}

var vhdlEntity = regexp.MustCompile(`(?i)--[^\r\n]*|\bentity\s+(\w+)\s+is\b`)

// vhdlFiles are the listed files that hold VHDL. They are opened only to explain a missing module.
type vhdlFiles struct {
	files source.FS
	paths []string
}

func listedVHDL(files source.FS, listed []string) vhdlFiles {
	isOther := func(path string) bool { return !isVHDL(path) }
	return vhdlFiles{files: files, paths: slices.DeleteFunc(slices.Clone(listed), isOther)}
}

// explain points at the entity of a name, or else at the first file.
func (v vhdlFiles) explain(name string) (why error) {
	for _, path := range v.paths {
		file, err := v.files.Read(path)
		if err != nil {
			continue
		}
		for _, match := range vhdlEntity.FindAllStringSubmatchIndex(file.Text, -1) {
			if match[2] >= 0 && strings.EqualFold(file.Text[match[2]:match[3]], name) {
				return source.Errorf(file.Span(match[2], match[3]), "%s is an entity; %s", name, vhdlAdvice)
			}
		}
		if why == nil {
			why = source.Errorf(file.Line(0), "%s", vhdlAdvice)
		}
	}
	return why
}
