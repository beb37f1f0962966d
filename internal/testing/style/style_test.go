// Package style_test holds the rules of plain code that no linter has.
package style_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"masklint/internal/testing/testkit"
)

// complaint says what is clever about a node, or nothing.
func complaint(node ast.Node) string {
	switch node := node.(type) {
	case *ast.MapType:
		if key, ok := node.Key.(*ast.Ident); ok && key.Name == "bool" {
			return "a map from bool stands for an if, or for two named fields"
		}
		if _, ok := node.Key.(*ast.ArrayType); ok {
			return "an array as a key stands for a struct with named fields"
		}
	case *ast.IfStmt:
		return headerComplaint(node.Init)
	case *ast.SwitchStmt:
		return headerComplaint(node.Init)
	}
	return ""
}

func headerComplaint(init ast.Stmt) string {
	if assignment, ok := init.(*ast.AssignStmt); init == nil || ok && assignment.Tok == token.DEFINE {
		return ""
	}
	return "a header may declare, but an effect belongs on a line of its own"
}

func TestCodeIsPlain(t *testing.T) {
	files, root := token.NewFileSet(), testkit.Path()
	testkit.Must(t, filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Name() == "node_modules" {
			return filepath.SkipDir
		}
		if err != nil || !strings.HasSuffix(path, ".go") {
			return err
		}
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			if text := complaint(node); text != "" {
				t.Errorf("%v: %s", files.Position(node.Pos()), text)
			}
		}
		return nil
	}))
}
