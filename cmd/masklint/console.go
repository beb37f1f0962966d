package main

import (
	"fmt"
	"io"
	"os"
	"strings"

	"masklint/internal/present/terminal"
)

// say writes one line to standard error.
func say(format string, args ...any) {
	fmt.Fprintln(os.Stderr, terminal.Line(fmt.Sprintf(format, args...)))
}

// show writes text to standard output. The names in it must have passed terminal.Line.
func show(text string) error {
	_, err := io.WriteString(os.Stdout, terminal.Text(text))
	return err
}

// showActivity rewrites one line of a terminal. An empty text clears it.
func showActivity(text string) {
	info, err := os.Stderr.Stat()
	if err == nil && info.Mode()&os.ModeCharDevice != 0 {
		fmt.Fprint(os.Stderr, clearLine+terminal.Line(text))
	}
}

// errorLines gives each of several joined errors a line. No other line break is kept, since it may
// be part of a name.
func errorLines(err error) string {
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		return terminal.Line(err.Error())
	}
	var lines []string
	for _, one := range joined.Unwrap() {
		lines = append(lines, errorLines(one))
	}
	return strings.Join(lines, "\n")
}

// jsonLog writes the language server's log, a JSON document a line, to standard error.
type jsonLog struct{}

func (jsonLog) Write(line []byte) (int, error) {
	_, err := io.WriteString(os.Stderr, terminal.JSON(string(line)))
	return len(line), err
}
