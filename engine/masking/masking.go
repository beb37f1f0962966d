// Package masking says what a netlist's inputs mean, and which question is asked of it.
package masking

import (
	"math/big"
	"slices"

	"masklint/engine/netlist"
)

// Spec labels inputs. An input that it does not name is public: the adversary picks it in each cycle.
type Spec struct {
	Secrets []Secret
	Randoms []Random
	// Outputs are the output sharings, for the composition notions and uniformity.
	Outputs []Sharing
	// Cycles, if positive, asks about that many cycles from reset in place of the steady state.
	Cycles int
	// Schedule fixes public inputs cycle by cycle. It needs Cycles.
	Schedule []Scheduled
	// Resets are the inputs that are active before cycle 0, and inactive from then on.
	Resets []Reset
	// ClockedReset is set if the clock runs meanwhile. It does in any case if logic reads one of them.
	ClockedReset bool
	// ResetCycles is how many cycles it runs then. For 0, the engine takes as many as the design needs to settle.
	ResetCycles int
	// TiedReset is set if an input that is tied off seems to be a synchronous reset.
	TiedReset bool
	// Clears are the asynchronous clears that could act after reset. Verdicts take them as inactive.
	Clears []Clear
	// Pulse, if not nil, lets one of them act in a run from reset.
	Pulse *Pulse
	// Disclosed lists the wires whose leak is taken as given.
	Disclosed []Disclosure
}

// Keeping returns the spec in which the adversary knows every secret but some.
func (s *Spec) Keeping(secrets ...int) *Spec {
	kept := *s
	kept.Secrets = slices.Clone(s.Secrets)
	for i := range kept.Secrets {
		kept.Secrets[i].Known = kept.Secrets[i].Known || !slices.Contains(secrets, i)
	}
	return &kept
}

// Reset is an input that resets the design, at 0 if Low is set.
type Reset struct {
	Input netlist.ID
	Low   bool
}

// Clear is one cause that sets some registers asynchronously. Its Input is Zero where the cause is
// logic inside the design.
type Clear struct {
	Reset
	// Values gives each register that it sets its value.
	Values map[netlist.ID]bool
}

// Pulse is a clear that is active from one cycle to another, both included.
type Pulse struct {
	Clear
	First, Last int
}

// Forces returns the value that the pulse gives a register in a cycle. It outlasts the pulse by a
// cycle, since the clock's edge at the pulse's end loads nothing. The nil pulse forces nothing.
func (p *Pulse) Forces(register netlist.ID, cycle int) (value, forced bool) {
	if p == nil || cycle < p.First || cycle > p.Last+1 {
		return false, false
	}
	value, forced = p.Values[register]
	return value, forced
}

// Disclosure cuts a leak off from the wire's readers. They see a public value in its place or, with
// KeepsValue, the wire's settled value without its glitches.
type Disclosure struct {
	Wire       netlist.ID
	KeepsValue bool
}

// Sharing is a value in two or more shares of one width, least significant bit first.
type Sharing struct {
	Name   string
	Shares [][]netlist.ID
}

// Secret is a uniformly shared input.
type Secret struct {
	Sharing
	// Modulus is nil under Boolean masking. Otherwise it is at least 2 and at most 2^width.
	Modulus *big.Int
	// Max, if not nil, is the secret's largest value.
	Max *big.Int
	// Valid, if not nil, lists the cycles in which the ports carry the shares; in others they are public.
	Valid []int
	// Replaced lists the cycles from which the ports carry a new secret, shared anew.
	Replaced []int
	// Known hands the secret's value to the adversary, but not its shares.
	Known bool
}

// Random is a uniform input bit.
type Random struct {
	Input netlist.ID
	// A Held bit is drawn in cycle 0 and again only in the cycles of Redrawn; any other in every cycle.
	Held    bool
	Redrawn []int
}

// Scheduled gives a public input's value in each cycle from 0. The last value holds from then on.
type Scheduled struct {
	Input  netlist.ID
	Values []Level
	// InReset gives the values in the last cycles of reset. Where it gives none, the first of Values holds.
	InReset []Level
}

// At returns the level in a cycle, which is negative during reset.
func (s *Scheduled) At(cycle int) Level {
	if before := len(s.InReset) + cycle; cycle < 0 && before >= 0 {
		return s.InReset[before]
	}
	if len(s.Values) == 0 {
		return Any
	}
	return s.Values[min(max(cycle, 0), len(s.Values)-1)]
}

// Level is what an input carries in one cycle.
type Level uint8

// The levels. The adversary picks Any.
const (
	Any Level = iota
	Low
	High
)

// LevelOf returns High or Low.
func LevelOf(high bool) Level {
	if high {
		return High
	}
	return Low
}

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
}

// Simple reports whether the question is about one probe at a time.
func (q Question) Simple() bool { return q.Order == 1 && q.Notion == Probing }
