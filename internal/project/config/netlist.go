package config

// NetlistFiles returns the paths that the key netlist gives, or nil if it holds anything else.
func (t *Target) NetlistFiles() (paths []string) {
	values, isList := t.Netlist.([]any)
	if !isList {
		values = []any{t.Netlist}
	}
	for _, value := range values {
		path, isText := value.(string)
		if !isText || path == "" {
			return nil
		}
		paths = append(paths, path)
	}
	return paths
}
