package source

import (
	"errors"
	"fmt"
)

// Error is a fault in the user's input.
type Error struct {
	Span    Span
	Message string
}

// Errorf returns an *Error at span.
func Errorf(span Span, format string, args ...any) error {
	return &Error{Span: span, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string {
	if !e.Span.Known() {
		return e.Message
	}
	return e.Span.String() + ": " + e.Message
}

// Errors flattens err, which may join several. Those without a position get the fallback.
func Errors(err error, fallback Span) []*Error {
	if err == nil {
		return nil
	}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		var all []*Error
		for _, one := range joined.Unwrap() {
			all = append(all, Errors(one, fallback)...)
		}
		return all
	}
	var placed *Error
	if !errors.As(err, &placed) {
		return []*Error{{Span: fallback, Message: err.Error()}}
	}
	if !placed.Span.Known() {
		return []*Error{{Span: fallback, Message: placed.Message}}
	}
	return []*Error{placed}
}
