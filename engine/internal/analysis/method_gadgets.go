package analysis

import (
	"context"

	"masklint/engine/compose"
	"masklint/engine/internal/frame"
	"masklint/engine/internal/proofs/execution"
	"masklint/engine/internal/proofs/pini"
	"masklint/engine/internal/tuplesearch"
	"masklint/engine/masking"
	"masklint/engine/verdict"
)

// Gadgets are the instances that may decide a design, as in engine.Task.
type Gadgets struct {
	Proved  []compose.Gadget
	Claimed []compose.Instance
	// Executions holds the proofs of the claimed ones.
	Executions *execution.Memo
}

// composition is what came of the last attempt at a proof from gadgets.
type composition struct {
	instances int
	composed  bool
	// refusal says why they did not decide the design, and obstacle, if not nil, places that.
	refusal  string
	obstacle *verdict.Obstacle
}

var provedChildren = &method{
	name: "proved-children",
	argument: `PINI gadgets compose: where each instance has a proof, gets masks of its own, and the logic between them
keeps to one share index, the whole is PINI. Package compose checks these conditions.`,
	applies: func(a *analysis) bool { return a.mayCompose() && len(a.gadgets.Proved) > 0 },
	run: func(_ context.Context, a *analysis, _ int) (frame.Scope, error) {
		a.composition = composition{instances: len(a.gadgets.Proved)}
		if err := compose.Check(a.Netlist, a.Spec, a.Labels, a.question, a.gadgets.Proved); err != nil {
			a.refusal = err.Error()
			return noProofs, nil
		}
		a.composed = true
		return frame.Scope{SteadyOnly: true}, nil
	},
}

var wiredGadgets = &method{
	name: "wired-gadgets",
	argument: `Each execution of each instance is proved PINI as it is wired, and the executions are composed through
loops, stalls and transitions. Package pini has the conditions.`,
	applies: func(a *analysis) bool {
		return a.mayCompose() && len(a.gadgets.Claimed) > 0 && !a.question.CrossCheck
	},
	steps: func(*analysis) int { return execution.Steps },
	run:   proveWiredGadgets,
}

func (a *analysis) mayCompose() bool {
	return !a.composed && a.question.Notion != masking.SNI && a.Netlist.Halves == nil
}

func proveWiredGadgets(ctx context.Context, a *analysis, steps int) (frame.Scope, error) {
	design := pini.Design{Netlist: a.Netlist, Spec: a.Spec, Labels: a.Labels, Instances: a.gadgets.Claimed, Steps: steps}
	proof, obstacle := pini.Prove(ctx, design, a.question, a.gadgets.Executions)
	a.composition = composition{instances: len(a.gadgets.Claimed), composed: obstacle == nil, obstacle: obstacle}
	if obstacle != nil {
		a.refusal = obstacle.Condition.String()
		return noProofs, nil
	}
	scope := frame.Scope{SteadyOnly: !proof.FromPowerUp, OneReset: proof.FromPowerUp}
	if proof.Bounded {
		scope.Cycles = a.Spec.Cycles
	}
	return scope, nil
}

// reportGadgets writes down their proof or, beside the other methods' result, why there was none.
func (a *analysis) reportGadgets() {
	if a.composed {
		a.result = a.Labels.Result()
	}
	result := a.result
	result.Gadgets = a.instances
	result.NotComposed = a.refusal
	isProved := result.Verdict == verdict.Secure || result.Part != nil && result.Part.Proved != nil
	if a.obstacle != nil && a.obstacle.Condition != verdict.OutOfScope && !isProved {
		result.Broken = &verdict.Origin{Wire: a.obstacle.Site, Verdict: verdict.Unknown, Obstacle: a.obstacle}
	}
	if !a.composed {
		return
	}
	result.Verdict = verdict.Secure
	result.Origins = nil
	for _, id := range a.asked {
		result.Wires[id].Verdict = verdict.Secure
		result.Wires[id].Stage = verdict.ByPINI
	}
	if !a.question.Simple() {
		result.Tuples = &verdict.Coverage{}
		result.Uniform = tuplesearch.Uniformity(a.Frame)
	}
}
