package main

import (
	"strings"
	"testing"
	"time"
)

func TestALogGetsFewLinesAndNoneOfAShortRun(t *testing.T) {
	var log strings.Builder
	s := &status{out: &log, delay: logDelay}
	s.show("quick: proving")
	s.tell("found in quick")
	s.tick(time.Second)
	s.show("")
	s.show("slow: proving")
	s.tell("found in slow")
	for elapsed := time.Second; elapsed < time.Hour; elapsed += time.Second {
		s.tick(elapsed)
	}
	const start = "found in slow\nmasklint: [5s] slow: proving\nmasklint: [10s] slow: proving\n"
	if lines := strings.Count(log.String(), "\n"); !strings.HasPrefix(log.String(), start) || lines > 30 {
		t.Errorf("got %d lines:\n%s", lines, &log)
	}
}

func TestATerminalGetsOneLineThatFits(t *testing.T) {
	var screen strings.Builder
	s := &status{out: &screen, width: 17, delay: terminalDelay}
	s.show("core: proving, 10%")
	s.tick(3 * time.Second)
	s.tell("found \x1b[2J")
	s.tick(4 * time.Second)
	s.show("")
	got := strings.ReplaceAll(screen.String(), clearLine, "|")
	if !strings.HasPrefix(got, "|[3s] core: provi|found ") || !strings.HasSuffix(got, "\n|[4s] core: provi|") ||
		strings.Contains(got, "\x1b") {
		t.Errorf("got %q", got)
	}
}
