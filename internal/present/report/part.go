package report

import (
	"bytes"
	"compress/gzip"
	"io"

	"masklint/engine/masking"
	"masklint/engine/verdict"
	"masklint/internal/present/finding"
	"masklint/internal/present/waiver"
)

// The types here are read only by the merge of the same version, so they are free to change.

// Shard says whose report this is, and what it must agree on with the others.
type Shard struct {
	Index   int    `json:"index"`
	Count   int    `json:"count"`
	Version string `json:"version"`
	// Request is a digest of the flags, and Wires says whether every wire is listed.
	Request string `json:"request"`
	Wires   bool   `json:"wires,omitempty"`
	// Folder is the configuration's, from the root of its repository.
	Folder string `json:"folder"`
	// Targets names those of all shards. Unaffected are this shard's that it had no reason to check.
	Targets    []string `json:"targets"`
	Unaffected []string `json:"unaffected,omitempty"`
	// Inputs gives the SHA-256 of each file that it read.
	Inputs map[string]string `json:"inputs"`
}

// Part says which part of a target a shard has checked.
type Part struct {
	Index int `json:"index"`
	Count int `json:"count"`
	// Digest identifies the design, its labels and the question.
	Digest string `json:"digest"`
	// Scope is what the text report has in brackets after the verdict.
	Scope string `json:"scope"`
	// Detail is set unless the shard has done all the work on the target.
	Detail *Detail `json:"detail,omitempty"`
}

// Detail is what it takes to make the findings and counts of a divided target again.
type Detail struct {
	// Proved is set if nothing is open in this part. It counts the wires as they are if all parts say so.
	Proved *Wires `json:"proved,omitempty"`
	// Wires holds a WireState for each.
	Wires Packed `json:"wires"`
	// Tallies is set where the runs of the test were divided.
	Tallies *verdict.Tallies `json:"tallies,omitempty"`
	// Secrets names all of the target's, in order.
	Secrets []string `json:"secrets"`
	// Findings has an entry for each of the target's.
	Findings     []Grounds       `json:"findings"`
	Baseline     waiver.Baseline `json:"baseline,omitempty"`
	AcceptTested bool            `json:"accept_tested,omitempty"`
	// Moot holds the doubts that this part's findings make idle. Those of the whole may not.
	Moot []Warning `json:"moot,omitempty"`
}

// Grounds is what one finding was made from.
type Grounds struct {
	Expression string    `json:"expression"`
	Unwaivable bool      `json:"unwaivable,omitempty"`
	Origins    []*Origin `json:"origins"`
}

// Origin is a verdict.Origin in the design's names.
type Origin struct {
	Kind    string          `json:"kind"`
	Wire    int             `json:"wire"`
	Rank    []int           `json:"rank,omitempty"`
	Verdict verdict.Verdict `json:"verdict"`
	Model   masking.Model   `json:"model"`
	// Obstacle is set for a broken condition of the rule for gadgets.
	Obstacle *verdict.Obstacle `json:"obstacle,omitempty"`

	Instance string   `json:"instance"`
	Signal   string   `json:"signal,omitempty"`
	Secrets  []string `json:"secrets"`
	// Call identifies the call that made its gate, if any.
	Call string `json:"call,omitempty"`
	// Probes identifies the wires of its tuples, and Acceptance is what the search was told of them.
	Probes     []finding.Probe    `json:"probes,omitempty"`
	Acceptance verdict.Acceptance `json:"acceptance,omitempty"`
	// Site is the place of the instance or call that causes it, if any.
	Site Remark `json:"site,omitzero"`
	// Waivers gives, for each rule that its finding may have, the reason of a waiver that names it.
	Waivers map[string]string `json:"waivers,omitempty"`
	// Lead is set for an origin that can describe a finding.
	Lead *Lead `json:"lead,omitempty"`
}

// Lead is a finding as one origin describes it.
type Lead struct {
	Message string           `json:"message"`
	Related []Remark         `json:"related,omitempty"`
	Witness *finding.Witness `json:"witness,omitempty"`
	Site    *Site            `json:"site,omitempty"`
}

// WireState is a wire's verdict, with the flags below.
type WireState byte

// The flags of a WireState.
const (
	Flagged WireState = 8 << iota
	Probed
	Passed
	// Elsewhere marks a wire whose test is another shard's.
	Elsewhere
)

// Verdict returns the state without its flags.
func (s WireState) Verdict() verdict.Verdict { return verdict.Verdict(s % Flagged) }

// Packed is compressed bytes.
type Packed []byte

func pack(plain []byte) Packed {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, _ = writer.Write(plain) // a Buffer takes every write
	_ = writer.Close()
	return packed.Bytes()
}

// Unpack returns the bytes, up to more than any design has wires.
func (p Packed) Unpack() ([]byte, error) {
	const most = 1 << 26
	reader, err := gzip.NewReader(bytes.NewReader(p))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(reader, most))
}
