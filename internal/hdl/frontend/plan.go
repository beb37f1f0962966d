package frontend

import (
	"context"
	"errors"
	"maps"
	"regexp"
	"slices"
	"strings"

	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// plan says how a stage departs from the listed order, and from reading children on their own. It
// starts empty, and grows only in answer to an error, so a design that is right as listed is read so.
type plan struct {
	// inline has the children elaborated with their parent.
	inline bool
	// flat also dissolves those children into their parent.
	flat bool
	// pulled holds, by a name that was undeclared, the later declaration that supplies it.
	pulled map[string]declaration
	// contested holds the names for which other files' declarations clash or are broken. Each file then
	// sees only its own, as where each is a compilation unit.
	contested map[string]bool
	// clash holds the errors that made names contested. They stand if such a name is then missing.
	clash error
	// leniency is nil for a netlist, which another reader takes.
	leniency *leniency
}

// attempt is what came of one plan. elaboration is nil if the stage had faults of its own.
type attempt struct {
	*stage
	elaboration *elaboration
}

// maxAttempts bounds the runs of Yosys for one module. Each but the last adds to the plan.
const maxAttempts = 32

var (
	undeclared = regexp.MustCompile(`^(?:use of undeclared identifier|unknown class or package) '([^']+)'`)
	clashing   = regexp.MustCompile(`^(?:redefinition of|multiple imports found for identifier|import of) '([^']+)'`)
	unknown    = regexp.MustCompile(`^unknown (?:module|interface|package|class or package) '([^']+)'`)
)

// elaborate runs Yosys on one module, with its children as black boxes if that works.
func (r *reading) elaborate(ctx context.Context, name, overrides string) (*attempt, error) {
	top, _, err := r.lookup(name)
	if err != nil {
		return nil, err
	}
	p := &plan{pulled: map[string]declaration{}, contested: map[string]bool{}, leniency: newLeniency()}
	for attempts := 1; ; attempts++ {
		a, err := r.try(ctx, top, overrides, p)
		if err != nil {
			return nil, err
		}
		revised, err := p.leniency.extend(r, a)
		if !revised && err == nil {
			revised, err = p.revise(a)
		}
		switch {
		case err != nil:
			return nil, err
		case !revised && len(a.faults) == 0:
			return a, p.leniency.checkEarlyUse(a.stage)
		case !revised:
			return nil, a.failure()
		case attempts == maxAttempts:
			return nil, errors.Join(a.failure(), source.Errorf(top.nameSpan(),
				"%s needs too many declarations of later files; list those files first", name))
		}
	}
}

func (r *reading) try(ctx context.Context, top unit, overrides string, p *plan) (*attempt, error) {
	a := &attempt{stage: r.newStage(top, p)}
	if len(a.faults) > 0 {
		return a, nil
	}
	a.render()
	boxes := ""
	for _, u := range append(a.blackBoxes(), top) {
		if !svscan.IsIdentifier(u.Name) {
			return nil, source.Errorf(u.nameSpan(), "a module with an escaped name is not supported")
		}
		if u != top {
			boxes += " --blackboxed-module " + u.Name
		}
	}
	var err error
	inputs := map[string]string{stagedName: a.text.Text}
	maps.Copy(inputs, p.leniency.memories.staged)
	arguments := overrides + boxes + p.leniency.arguments()
	if !p.flat {
		arguments += " --best-effort-hierarchy"
	}
	a.elaboration, err = r.frontend.elaborateText(ctx, inputs, top.Name, arguments)
	if err != nil {
		return nil, err
	}
	for _, misread := range a.elaboration.Misread {
		if f := a.faultOf(misread, top.nameSpan()); !p.leniency.hasMended(f) {
			a.faults = append(a.faults, f)
		}
	}
	if len(a.faults) == 0 && a.elaboration.failure != nil {
		a.placeFailure(top)
	}
	return a, nil
}

// placeFailure turns what Yosys said into faults, of which there is then at least one.
func (a *attempt) placeFailure(top unit) {
	for _, d := range a.elaboration.diagnostics {
		if d.Severity != "error" && d.Severity != "fatal error" {
			continue
		}
		f := fault{Error: &source.Error{Span: top.nameSpan(), Message: d.Message}}
		if extents := a.extents(d.Location); extents != nil {
			f.Span = extents[0].span()
			f.cause = extents[0].piece.cause
			f.piece = extents[0].piece
			f.token = extents[0].token
		}
		a.faults = append(a.faults, f)
	}
	for _, refusal := range a.placeNotices(a.elaboration.refusals, top.nameSpan()) {
		a.faults = append(a.faults, fault{Error: refusal})
	}
	if len(a.faults) == 0 {
		module := &Module{At: top.nameSpan(), LocateAll: a.locateAll}
		a.faults = append(a.faults, fault{Error: source.Errors(module.place(a.elaboration.failure), module.At)[0]})
	}
}

func (a *attempt) failure() error {
	var errs []error
	said := map[string]bool{} // a netlist repeats one error for every instance
	for _, f := range a.faults {
		if !said[f.Message] {
			said[f.Message] = true
			errs = append(errs, &source.Error{Span: f.Span, Message: inUsersWords(f.Message)})
		}
	}
	if missing := a.quoted(unknown); missing != nil {
		errs = append(errs, a.whyMissing(missing[0]))
	}
	return errors.Join(errs...)
}

// quoted returns the names in the faults of one kind.
func (a *attempt) quoted(kind *regexp.Regexp) (names []string) {
	for _, f := range a.faults {
		if match := kind.FindStringSubmatch(f.Message); match != nil {
			names = append(names, match[1])
		}
	}
	return names
}

// unnameable is what Yosys says of a module that is named after the path of an escaped instance.
const unnameable = "not allowed in RTLIL identifiers"

// revise adds to the plan what may mend an attempt, and reports whether there was anything.
func (p *plan) revise(a *attempt) (revised bool, err error) {
	if a.elaboration == nil {
		return p.contest(a), nil
	}
	missing := a.quoted(undeclared)
	isContested := func(name string) bool { return p.contested[name] }
	if slices.ContainsFunc(slices.Concat(missing, a.elaboration.ImplicitNets), isContested) {
		return false, p.clash
	}
	// Neither later declarations nor the children's bodies can mend a syntax error.
	if slices.ContainsFunc(a.faults, func(f fault) bool { return strings.HasPrefix(f.Message, "expected ") }) {
		return p.contest(a), nil
	}
	revised, err = p.pull(a, missing)
	if revised || err != nil {
		return revised, err
	}
	if p.contest(a) {
		return true, nil
	}
	if !p.inline && (a.elaboration.failure != nil || a.elaboration.Inseparable) && a.blackBoxes() != nil {
		p.inline = true
		return true, nil
	}
	if !p.flat && slices.ContainsFunc(a.faults, func(f fault) bool { return strings.Contains(f.Message, unnameable) }) {
		p.flat = true
		return true, nil
	}
	return false, nil
}

// pull takes undeclared names from later files, as a glob lists them in no useful order.
func (p *plan) pull(a *attempt, missing []string) (revised bool, err error) {
	for _, name := range missing {
		suppliers := a.suppliers(name)
		if _, done := p.pulled[name]; done || suppliers == nil {
			continue
		}
		first := suppliers[0]
		for _, other := range suppliers[1:] {
			if other.meaning() != first.meaning() {
				return false, source.Errorf(other.span(), "%s is used before any declaration, and both this and %s "+
					"could supply it; list the right one first", name, first.span())
			}
		}
		p.pulled[name] = first.declaration
		revised = true
	}
	return revised, nil
}

// contest gives up other files' declarations that were staged only because a name might mean them.
func (p *plan) contest(a *attempt) (revised bool) {
	var names []string
	for _, name := range a.quoted(clashing) {
		if len(a.suppliers(name)) > 1 {
			names = append(names, name)
		}
	}
	for _, f := range a.faults {
		if f.cause != "" {
			names = append(names, f.cause)
		}
	}
	for _, name := range names {
		revised = revised || !p.contested[name]
		p.contested[name] = true
	}
	if revised {
		p.clash = errors.Join(p.clash, a.failure())
	}
	return revised
}

// lateDeclarations warns of implicit nets whose names a later file declares. The listed order is no
// error then, so it stands.
func (a *attempt) lateDeclarations(module string) (warnings []*source.Error) {
	for _, name := range a.elaboration.ImplicitNets {
		if suppliers := a.suppliers(name); suppliers != nil {
			warnings = append(warnings, &source.Error{
				Span:    suppliers[0].span(),
				Message: name + " is an implicit net in " + module + ", which is listed before this declaration",
			})
		}
	}
	return warnings
}
