package config

// NetlistFiles returns the paths that the key netlist gives, or nil if it holds anything else.
func (t *Target) NetlistFiles() (paths []string) { return textsOf(t.Netlist) }

// textsOf reads a key that is one text or a list of them. It returns nil for anything else.
func textsOf(key any) (texts []string) {
	values, isList := key.([]any)
	if !isList {
		values = []any{key}
	}
	for _, value := range values {
		text, isText := value.(string)
		if !isText || text == "" {
			return nil
		}
		texts = append(texts, text)
	}
	return texts
}
