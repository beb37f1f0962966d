package finding

import (
	"fmt"

	"masklint/engine/netlist"
	"masklint/engine/verdict"
	"masklint/internal/source"
)

// SpanOf returns where an origin's finding stands: at its expression, or at the instance that breaks a condition.
func (t *Target) SpanOf(o *verdict.Origin) source.Span {
	if o.Obstacle != nil && o.Obstacle.Instance != 0 {
		return t.Map.Instantiation(o.Obstacle.Instance).Span
	}
	return t.Map.Span(o.Wire)
}

func (t *Target) describeObstacle(f *Finding, o *verdict.Obstacle) {
	f.Inputs, f.Related = nil, nil
	f.Message = t.obstacleText(o) + ", so the gadgets do not prove the design"
	if o.Other != 0 && o.Other != o.Instance {
		other := t.Map.Instantiation(o.Other)
		f.Related = append(f.Related, Related{other.Span, other.Path + " takes " + t.WireName(o.Wire) + " too"})
	}
	for _, made := range t.Map.Instantiations(o.Site) {
		if made.Span != f.Span {
			f.Related = append(f.Related, Related{made.Span, "in instance " + made.Path})
		}
	}
}

func (t *Target) obstacleText(o *verdict.Obstacle) string {
	instance, port := t.Map.Path(o.Instance), t.Map.Path(o.Instance)
	if o.Pin != "" {
		port = o.Pin + " of " + instance
	}
	switch o.Condition {
	case verdict.MaskReused:
		return fmt.Sprintf("the random bit %s goes to %s, and %s", t.WireName(o.Wire), port, t.otherUse(o))
	case verdict.MaskNotFresh:
		return fmt.Sprintf("%s needs a fresh random bit in each step, but gets %s", port, t.staleMask(o.Wire))
	case verdict.ShareMisaligned:
		return port + " gets a share of another index"
	case verdict.OutputMisaligned:
		return t.WireName(o.Wire) + " is an output of one share index, but does not keep to it"
	case verdict.GlueMixes:
		return t.WireName(o.Wire) + " mixes share indices outside the gadgets"
	case verdict.InnerWireRead:
		return t.WireName(o.Wire) + " leaves " + instance + ", but not as one share of an output"
	case verdict.Unbalanced:
		return instance + " is no pipeline whose registers step together and whose outputs appear together"
	case verdict.NotPINIAtStart:
		return instance + " is not proved PINI while it fills after a reset or a clear, when shares may meet no mask"
	case verdict.NoBubble:
		return instance + " is not proved O-PINI, and may meet its own earlier result without a bubble in between"
	}
	return fmt.Sprintf("%s is not proved PINI at order %d", instance, t.Question.Order)
}

func (t *Target) otherUse(o *verdict.Obstacle) string {
	switch o.Other {
	case 0:
		return "also to logic outside the gadgets"
	case o.Instance:
		return "is used there in two cycles"
	}
	return "also to " + t.Map.Path(o.Other)
}

func (t *Target) staleMask(id netlist.ID) string {
	switch wire := t.Wires[id]; {
	case id <= netlist.One:
		return "a constant"
	case wire.Shares != 0:
		return "a value that a share reaches"
	case !wire.Random:
		return "a public value"
	}
	return t.WireName(id) + " in a way that can repeat it"
}
