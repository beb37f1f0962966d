package verdict

import "time"

// Work is what one method did at one level of effort.
type Work struct {
	Method string
	Effort int
	// Steps is its budget. It is 0 for a method whose size does not depend on the effort.
	Steps   int
	Elapsed time.Duration
	// Open counts the wires without a verdict before it, and Decided those that it gave one.
	Open, Decided int
}
