package frontend

import (
	"maps"
	"slices"

	"masklint/engine/lower"
)

// pullInputs ties the open inputs of those children that are declared under `unconnected_drive, which the
// front end reads but does not apply. A template is shared, so the body gets a copy if anything changes.
func (r *reading) pullInputs(b *lower.Body) {
	original := b.Template
	for i, child := range original.Children {
		connections := r.pulledConnections(child, b.Children[i].Template)
		if connections == nil {
			continue
		}
		if b.Template == original {
			pulled := *original
			pulled.Children = slices.Clone(original.Children)
			b.Template = &pulled
		}
		b.Template.Children[i].Connections = connections
	}
	if b.Template != original {
		r.mu.Lock()
		r.design.Modules[b.Template] = r.design.Modules[original]
		r.mu.Unlock()
	}
}

// pulledConnections returns a child's connections with its open inputs tied, or nil if it is not pulled.
func (r *reading) pulledConnections(child lower.Child, inner *lower.Template) map[string][]lower.Bit {
	declared, found, _ := r.lookup(r.declaredName(child.Type)) // an error was reported when it was staged
	if !found {
		return nil
	}
	level, pulled := declared.file.ModesAt(declared.First).Pull()
	if !pulled {
		return nil
	}
	connections := maps.Clone(child.Connections)
	if connections == nil {
		connections = map[string][]lower.Bit{}
	}
	for _, port := range inner.Ports {
		if !port.Output && len(connections[port.Name]) == 0 {
			connections[port.Name] = slices.Repeat([]lower.Bit{lower.Bit(level)}, len(port.Bits))
		}
	}
	return connections
}
