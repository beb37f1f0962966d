package bind

import (
	"sync"

	"masklint/engine/labels"
)

// layout is what the labels say of a design's structure. It is worked out on first use, once for all results.
type layout struct {
	domainsOnce, stagesOnce sync.Once
	domains                 []labels.Domain
	stages                  []int
}

// Domains returns the share domain of each wire.
func (b *Binding) Domains() []labels.Domain {
	b.layout.domainsOnce.Do(func() { b.layout.domains = labels.Domains(b.Flat.Netlist, b.Spec) })
	return b.layout.domains
}

// Stages returns the pipeline stage of each wire that has a share domain.
func (b *Binding) Stages() []int {
	b.layout.stagesOnce.Do(func() { b.layout.stages = labels.Stages(b.Flat.Netlist, b.Domains()) })
	return b.layout.stages
}
