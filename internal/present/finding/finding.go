// Package finding is what the user is told: verdicts in terms of source text and RTL names.
// The terminal, the reports and the editor are views of it.
package finding

import (
	"strconv"

	"masklint/engine/verdict"
	"masklint/internal/project/bind"
	"masklint/internal/source"
)

// Finding is one problem at one source expression, for all its bits and instances.
type Finding struct {
	Rule     string
	Severity Severity
	Message  string
	Span     source.Span
	// Signals are RTL names, and Instances hierarchical paths from the top.
	Signals, Instances []string
	// Secrets names those that it may tell something about.
	Secrets []string
	// Calls identifies those that made its gates, accepted or not, if its expression is in a function.
	Calls []string
	// Probes identifies the wires of all its tuples, accepted or not. It is nil at the first order.
	Probes []string
	// Related are the places that the shares come from, the instance at fault, the other probes,
	// and the control sequence.
	Related []Related
	Witness *Witness
	// Sites are the instances and calls that cause it, of those origins that are not accepted, the worst first.
	// InPlace is set if the expression itself is the cause of some.
	Sites   []*Site
	InPlace bool
	// Whole is nil, except in what Places makes of a site: there it is the finding at its expression.
	Whole *Finding
	// Guessed is that of the site, in what Places makes of one.
	Guessed bool
	// Origins are the gates that the finding stands for, the worst first.
	Origins []*verdict.Origin
	// Origin is the worst of them that is not accepted, and Inputs is what that reads.
	Origin *verdict.Origin
	Inputs []*bind.Selection
	// Fingerprint identifies the finding across moved lines.
	Fingerprint string
	// Waiver is the reason for which the finding is accepted, or "", and WaivedAt where that is said.
	Waiver   string
	WaivedAt []source.Span
	// Tested is set if every open wire that it stands for passed the statistical test.
	Tested bool
	// Unwaivable is set for a search that did not come to its end.
	Unwaivable bool
	// Pending is set if it was found in an earlier text, and awaits its verdict in this one.
	Pending bool
}

// Related is another place that bears on a finding.
type Related struct {
	Span    source.Span
	Message string
}

// Witness is a counterexample in the design's own names.
type Witness struct {
	// Summary says it in a sentence: "1 with probability 1.00 when x = 0, and 0.50 when x = 0x800000".
	Summary string `json:"summary"`
	// Rows give the secrets, shares, random and public values, and last what is observed.
	Rows []Row `json:"rows"`
	// Control is nil unless the leak was found by a search of the public inputs' sequences.
	Control *Control `json:"control,omitempty"`
	// Method is "exact", "sampled", or "" where the distribution is undecided.
	Method        string    `json:"method,omitempty"`
	Samples       int       `json:"samples,omitempty"`
	Probabilities []float64 `json:"probabilities,omitempty"`
	// Faint, unless it is 0, is the difference of probabilities that are too close to show it.
	Faint float64 `json:"faint,omitempty"`
}

// Row is one value in the two runs of a witness.
type Row struct {
	// Role is "secret", "share", "random", "public", "register" or "observed".
	Role string `json:"role"`
	Name string `json:"name"`
	// Cycle is nil for a value that is held throughout.
	Cycle  *int      `json:"cycle,omitempty"`
	Values [2]string `json:"values"`
	// Given is set for a value that the target itself fixes: by a schedule, a dump, a reset or a constant.
	Given bool `json:"given,omitempty"`

	// secret names that of a share.
	secret string
	// idle is set for a secret, and its shares, of which nothing reaches what is observed.
	idle bool
}

// When is the row's cycle, or "all".
func (r Row) When() string {
	if r.Cycle == nil {
		return "all"
	}
	return strconv.Itoa(*r.Cycle)
}
