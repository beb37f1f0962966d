package frontend

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"masklint/internal/hdl/filelist"
	"masklint/internal/source"
)

// readWithOverrides gives the top module the parameters that filelists set for it. Any other that they
// set is an error if it may be meant for the design, which a simulator would then build differently.
func (r *reading) readWithOverrides(ctx context.Context, request Request, listing *filelist.Listing) (*Design, error) {
	if len(listing.Overrides) == 0 || r.units[request.Top] == nil {
		return r.read(ctx, request)
	}
	taken, err := r.parametersFrom(ctx, request, listing.Overrides)
	if err != nil {
		return nil, err
	}
	whole := request
	whole.Parameters = slices.Concat(request.Parameters, taken)
	design, err := r.read(ctx, whole)
	if err != nil {
		return design, err
	}
	design.Overrides = map[string]string{}
	for _, p := range taken {
		design.Overrides[p.Name] = p.Value
	}
	var errs []error
	for _, o := range listing.Overrides {
		if !isForTop(o, request.Top) || !whole.sets(o.Name) {
			errs = append(errs, r.judgeUnused(request, o))
		}
	}
	return design, errors.Join(errs...)
}

func isForTop(o filelist.Override, top string) bool {
	return len(o.Scope) == 0 || slices.Equal(o.Scope, []string{top})
}

func (r Request) sets(name string) bool {
	return slices.ContainsFunc(r.Parameters, func(p Parameter) bool { return p.Name == name })
}

// parametersFrom returns the last value for each parameter that the top module has, and the request leaves open.
func (r *reading) parametersFrom(ctx context.Context, request Request, all []filelist.Override) ([]Parameter, error) {
	offered := Request{}
	for _, o := range slices.Backward(all) {
		if isForTop(o, request.Top) && !request.sets(o.Name) && !offered.sets(o.Name) {
			offered.Parameters = append(offered.Parameters, Parameter{Name: o.Name, Value: o.Text, At: o.At})
		}
	}
	// The trial has the values already, since the module may not elaborate without them.
	isOdd := func(p Parameter) bool { return !parameterValue.MatchString(p.Value) }
	trial := Request{Parameters: slices.DeleteFunc(slices.Clone(offered.Parameters), isOdd)}
	trial.Parameters = slices.Concat(request.Parameters, trial.Parameters)
	overrides, err := trial.overrides()
	if err != nil {
		return nil, err
	}
	a, err := r.elaborate(ctx, request.Top, overrides)
	if err != nil {
		return nil, err
	}
	settable := a.elaboration.settable(request.Top)
	return slices.DeleteFunc(offered.Parameters, func(p Parameter) bool { return !slices.Contains(settable, p.Name) }), nil
}

// judgeUnused refuses an override that was not applied, or warns of it if it cannot be meant for the design.
func (r *reading) judgeUnused(request Request, o filelist.Override) error {
	path := strings.Join(append(slices.Clone(o.Scope), o.Name), ".")
	isInner := func(p member) bool { return p.Name == o.Name && p.Module != request.Top }
	endsInside := len(o.Scope) == 0 || len(o.Scope) > 1 && r.hasInstance(o.Scope[len(o.Scope)-1])
	switch {
	case len(o.Scope) > 1 && o.Scope[0] == request.Top, endsInside && slices.ContainsFunc(r.design.parameters, isInner):
		return source.Errorf(o.At, "%s may be a parameter below module %s, and only a top module's can be set; "+
			"pass it down from there, or take this option out", path, request.Top)
	case request.sets(o.Name):
		return nil
	case slices.Contains(r.parameters, o.Name):
		return source.Errorf(o.At, "%s may be parameter %s of module %s; give its value in the target's params",
			path, o.Name, request.Top)
	}
	message := fmt.Sprintf("%s is no parameter of module %s, so this option has no effect", path, request.Top)
	r.design.Warnings = append(r.design.Warnings, &source.Error{Span: o.At, Message: message})
	return nil
}

// hasInstance reports whether an instance in the design has a name, within a generate block or not.
func (r *reading) hasInstance(name string) bool {
	for template := range r.design.Modules {
		for _, child := range template.Children {
			if strings.HasSuffix("."+child.Name, "."+name) {
				return true
			}
		}
	}
	return false
}
