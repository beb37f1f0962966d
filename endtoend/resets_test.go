package endtoend

type resetKind int

const (
	noReset resetKind = iota
	asynchronous
	synchronous
)

const (
	synchroniserDepth  = 2
	synchroniserRarity = 5
	outlastingRarity   = 4
)

func (g *generator) addReset() {
	styles := []func(){g.useNoReset, g.useAsynchronousReset, g.useAsynchronousReset}
	if !g.without[resetFeature] {
		styles = append(styles, g.useLabelledReset, g.useLabelledReset, g.useBothResetsOnOnePin)
	}
	style := pick(g, styles...)
	style()
}

func (g *generator) addResetPin(kinds ...resetKind) {
	g.resetKinds = kinds
	if g.oneIn(2) {
		g.reset = &reset{pin: g.addInput("rst", resetPin), active: 1}
	} else {
		g.reset = &reset{pin: g.addInput("rst_n", resetPin), active: 0}
	}
	g.reset.line = g.reset.pin
}

func (g *generator) useNoReset() { g.resetKinds = []resetKind{noReset} }

func (g *generator) useAsynchronousReset() {
	g.addResetPin(asynchronous)
	g.reset.tied = g.oneIn(4)
	if g.wantsSynchroniser() {
		g.addSynchroniser(asynchronous)
		// The synchroniser's cycles are enough for a synchronous reset, even if the clock stood until then.
		g.resetKinds = []resetKind{pick(g, asynchronous, asynchronous, synchronous)}
	}
	// Without a register on it, the pin would be a public input like any other.
	g.startingFlag()
}

func (g *generator) useLabelledReset() {
	kind := pick(g, synchronous, synchronous, synchronous, asynchronous)
	g.addResetPin(kind)
	g.reset.clocked = true
	g.reset.labelled = true
	if g.wantsSynchroniser() {
		g.addSynchroniser(kind)
	}
}

func (g *generator) useBothResetsOnOnePin() {
	g.addResetPin(asynchronous, synchronous)
	g.reset.clocked = true
	g.reset.labelled = g.oneIn(3)
	// Only a register of each kind tells a reader of the text that the clock runs during reset.
	g.addConstantFed(asynchronous, 1)
	g.starting = g.addConstantFed(synchronous, 1)
}

func (g *generator) wantsSynchroniser() bool {
	return g.oneIn(synchroniserRarity) && !g.without[synchronisersFeature]
}

// addSynchroniser delays the reset's release for all later registers. An asynchronous one asserts it at once,
// and a synchronous one is a plain chain of registers.
func (g *generator) addSynchroniser(kind resetKind) {
	var last *signal
	if kind == asynchronous {
		last = g.addConstantFed(asynchronous, g.reset.active)
	} else {
		kind = noReset
		last = g.addSynchroniserStage(g.reset.pin, kind)
	}
	for range synchroniserDepth - 1 {
		last = g.addSynchroniserStage(last, kind)
	}
	g.reset.line = last
}

func (g *generator) addSynchroniserStage(before *signal, kind resetKind) *signal {
	out := g.addRegister(true)
	g.drive(out, storage{next: before.name, reads: []*signal{before}, reset: kind, start: g.reset.active})
	return out
}

func (g *generator) wantsToOutlastReset() bool {
	return g.reset != nil && g.oneIn(outlastingRarity) && !g.without[outlastingFeature]
}

func (g *generator) resetIsActive() string {
	if g.reset.active == 0 {
		return "!" + g.reset.line.name
	}
	return g.reset.line.name
}

func (g *generator) resettingFlag() *signal {
	if g.resetting == nil {
		g.resetting = g.addGate(g.resetIsActive(), g.reset.line)
	}
	return g.resetting
}

func (g *generator) resetEdge() string {
	if g.reset.active == 0 {
		return "negedge " + g.reset.line.name
	}
	return "posedge " + g.reset.line.name
}
