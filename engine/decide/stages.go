package decide

import (
	"context"

	"masklint/engine/verdict"
)

// stages is every way in which an observation is decided, the cheapest first.
//
// A survey runs those that work across observations, in this order. Whenever one of them asks about
// a single observation, those that work on a cone are tried, in this order too.
var stages = []*stage{
	quickSampling,
	oneTimePad,
	independentFactors,
	wordPads,
	smallCones,

	uniformBlocks,
	substitution,
	tinyEnumeration,
	paritySampling,
	decisionDiagram,
	enumeration,

	longSampling,
	jointCounting,
	jointSampling,
	sharePads,
	innerCounting,
	largeCones,
	valueIndependence,
}

// stage is one way of deciding. It has either across or onCone.
type stage struct {
	// name is that of its fixture, and its label in profiles.
	name string
	// argument says why its answers are right.
	argument string
	// costly stages are left out of a quick survey.
	costly bool
	// refutes is set for a stage that mainly finds leaks and candidates.
	refutes bool
	// onlyProves is set for a stage that finds no leak, and whose proofs no search for one needs.
	onlyProves bool
	// sweeps is set for those that treat all observations at once, and cut out no cone.
	sweeps bool
	// lingers is set for those that a brief survey leaves out.
	lingers bool

	// across settles some of a survey's open views.
	across func(context.Context, *Survey) error
	// onCone returns Open to leave a cone to the later stages.
	onCone func(context.Context, *cone) Outcome
}

func secure(credit verdict.Stage) Outcome { return Outcome{Verdict: verdict.Secure, Stage: credit} }
