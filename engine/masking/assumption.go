package masking

import "fmt"

// UnmetError says that no run keeps all of a spec's assumed wires at 1.
type UnmetError struct {
	// Cycle is the one in which the longest run fails.
	Cycle int
}

func (e *UnmetError) Error() string {
	return fmt.Sprintf("no run meets the assumption: whatever the inputs are, it is 0 by cycle %d", e.Cycle)
}
