package incremental

import (
	"fmt"
	"os"
	"path/filepath"

	"masklint/docs"
	"masklint/internal/tools/toolchain"
)

// RulePage returns the path of a rule's page, which it keeps in the cache folder. So a link to it needs no
// network, and leads to the words of this version.
func RulePage(rule string) (string, error) {
	const folderMode, fileMode = 0o755, 0o644
	text := docs.Page(rule)
	if text == "" {
		return "", fmt.Errorf("the manual has no rule %s", rule)
	}
	path := filepath.Join(toolchain.CacheDir(), "rules", rule+".md")
	saved, err := os.ReadFile(path)
	if err == nil && string(saved) == text {
		return path, nil
	}
	err = os.MkdirAll(filepath.Dir(path), folderMode)
	if err != nil {
		return "", err
	}
	return path, os.WriteFile(path, []byte(text), fileMode)
}
