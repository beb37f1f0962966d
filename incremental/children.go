package incremental

import (
	"context"
	"slices"

	"masklint/engine/compose"
	"masklint/engine/masking"
	"masklint/engine/verdict"
	"masklint/internal/project/bind"
	"masklint/internal/project/config"
	"masklint/internal/source"
)

// readChildren reads the PINI targets whose modules a design instantiates. One that cannot be read
// says so as a target of its own, and the parent is then opened.
func (w *Workspace) readChildren(ctx context.Context, files source.FS, c *config.Config, d *Design) {
	candidates := slices.DeleteFunc(slices.Clone(c.Targets), func(t *config.Target) bool {
		return t.Notion != masking.PINI.String() || t.Top == d.Target.Top || t.Netlist != nil || d.Target.Netlist != nil
	})
	instantiated := map[string]bool{}
	for _, module := range d.read.Modules {
		instantiated[module.Name] = true
	}
	var bindings []*bind.Binding
	for _, target := range candidates {
		if !instantiated[target.Top] {
			continue
		}
		if child, err := w.readAlone(ctx, files, c, target); err == nil {
			d.children = append(d.children, child)
			bindings = append(bindings, child.Binding)
		}
	}
	if bindings != nil {
		d.instances = d.Binding.FindInstances(bindings)
	}
}

// gadgets returns the instances in a design that are PINI under a question's model and order.
func (w *Workspace) gadgets(ctx context.Context, d *Design, q masking.Question) ([]compose.Gadget, error) {
	if q.Structural || q.Paper || q.CrossCheck || q.Notion == masking.SNI || q.Model&masking.Transition != 0 {
		return nil, nil
	}
	var proved []*bind.Binding
	for _, child := range d.children {
		pini := masking.Question{Model: q.Model, Order: q.Order, Notion: masking.PINI, Effort: q.Effort}
		result, err := w.analyze(ctx, child, pini, observer{})
		if err != nil {
			return nil, err
		}
		if result.Verdict == verdict.Secure {
			proved = append(proved, child.Binding)
		}
	}
	return d.Binding.FindGadgets(proved), nil
}
