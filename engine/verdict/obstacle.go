package verdict

import "masklint/engine/netlist"

// Condition is a way in which gadgets fail to compose. None of them is a leak by itself.
type Condition uint8

// The conditions.
const (
	OutOfScope Condition = iota
	MaskReused
	MaskNotFresh
	ShareMisaligned
	OutputMisaligned
	GlueMixes
	InnerWireRead
	Unbalanced
	NotPINI
	NotPINIAtStart
	NoBubble
)

var conditionClauses = [...]string{
	OutOfScope:       "the rule covers neither both clock edges, nor as many probes as there are shares",
	MaskReused:       "a gadget's random bit is used twice",
	MaskNotFresh:     "a gadget's random inputs are not fresh bits of its own",
	ShareMisaligned:  "a share reaches a port that was proved for another index",
	OutputMisaligned: "a share reaches an output of another index",
	GlueMixes:        "logic between the gadgets mixes share indices",
	InnerWireRead:    "a gadget's output is in none of its output sharings",
	Unbalanced:       "a gadget mixes values of different cycles",
	NotPINI:          "a gadget is not proved PINI",
	NotPINIAtStart:   "a gadget may get shares before its masks",
	NoBubble:         "a gadget may meet its own result without a bubble",
}

func (c Condition) String() string { return conditionClauses[c] }

// Obstacle says where a condition of the rule for gadgets is broken.
type Obstacle struct {
	Condition Condition
	// Instance is the number of the gadget at fault, and Other that of a second one. 0 stands for none.
	Instance, Other int
	// Wire is the random input, or else the wire, at fault. Site is a gate of the instance, if there is one.
	Wire, Site netlist.ID
	// Pin, unless it is empty, names the bit of the instance's port.
	Pin string
}
