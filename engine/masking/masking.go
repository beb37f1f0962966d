// Package masking says what a netlist's inputs mean, and which question is asked of it.
package masking

import (
	"math/big"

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
}

// Level is what an input carries in one cycle.
type Level uint8

// The levels. The adversary picks Any.
const (
	Any Level = iota
	Low
	High
)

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
