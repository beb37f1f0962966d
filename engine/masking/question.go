package masking

// Model is a set of effects that extend a probe.
type Model uint8

// The leakage models.
const (
	Stable           Model = 0
	Glitch           Model = 1
	Transition       Model = 2
	GlitchTransition Model = Glitch | Transition
)

// ModelNames is indexed by Model.
var ModelNames = []string{"stable", "glitch", "transition", "glitch+transition"}

func (m Model) String() string { return ModelNames[m] }

// Notion is the property to check.
type Notion uint8

// The notions.
const (
	Probing Notion = iota
	NI
	SNI
	PINI
)

// NotionNames is indexed by Notion.
var NotionNames = []string{"probing", "ni", "sni", "pini"}

func (n Notion) String() string { return NotionNames[n] }

// Question is what is asked of a labelled netlist.
type Question struct {
	Model  Model
	Order  int
	Notion Notion
	// Paper selects the paper's four stages, which cover one cycle.
	Paper bool
	// Structural stops after the labels.
	Structural bool
	// CrossCheck puts every SADC query to two solvers.
	CrossCheck bool
	// KeepGoing has the search for tuples go on after failures that the user has not accepted.
	KeepGoing bool
	// Samples is the number of runs for the test of what stays undecided. For 0 the engine chooses a
	// small test, and for NoTest it makes none.
	Samples int
	// Of Shards equal parts of the tuples and of the test, only Shard, from 1, is done. 0 stands for all.
	Shard, Shards int
	// Effort multiplies the budgets of the proofs, rounded up to a power of two. 0 stands for 1.
	Effort int
}

// NoTest is the number of samples that turns the test off.
const NoTest = -1

// Simple reports whether the question is about one probe at a time.
func (q Question) Simple() bool { return q.Order == 1 && q.Notion == Probing }
