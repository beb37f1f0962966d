package replay

import "fmt"

// connections joins an input's variable to its port, or to each of those that a netlist has split it into.
func (b *bench) connections(port input) (connections []string) {
	pieces := b.target.Map.PortPieces(port.name)
	if pieces == nil {
		return []string{fmt.Sprintf(".%[1]s(%[1]s)", port.identifier)}
	}
	for _, piece := range pieces {
		connections = append(connections,
			fmt.Sprintf(`.\%s (%s[%d +: %d])`, piece.Name, port.identifier, piece.Low, piece.Width))
	}
	return connections
}
