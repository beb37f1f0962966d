package config

import (
	"fmt"
	"maps"
	"slices"

	"masklint/internal/hdl/frontend"
)

// Request returns what the front end needs to know of a target.
func (t *Target) Request() frontend.Request {
	request := frontend.Request{Top: t.Top, At: t.At("top")}
	for _, name := range slices.Sorted(maps.Keys(t.Params)) {
		request.Parameters = append(request.Parameters, frontend.Parameter{
			Name:  name,
			Value: parameterText(t.Params[name]),
			At:    t.At("params", name),
		})
	}
	return request
}

// Parameters returns the values of params as SystemVerilog would write them.
func (t *Target) Parameters() map[string]string {
	values := map[string]string{}
	for name, value := range t.Params {
		values[name] = parameterText(value)
	}
	return values
}

func parameterText(value any) string {
	switch value {
	case false:
		return "0"
	case true:
		return "1"
	}
	return fmt.Sprint(value)
}
