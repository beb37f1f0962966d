package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"strconv"
	"sync"
	"time"

	"golang.org/x/term"

	"masklint/internal/present/terminal"
)

const (
	// A run that ends sooner than this shows nothing.
	terminalDelay = 2 * time.Second
	logDelay      = 5 * time.Second
	// A log's lines get rarer as the run goes on, down to one in longestPause.
	longestPause = 5 * time.Minute
	redraw       = 200 * time.Millisecond

	clearLine = "\r\x1b[K"
)

// status shows a long run on standard error: on a terminal in one line that is rewritten, and in a
// log in occasional lines. It is safe for concurrent use.
type status struct {
	out io.Writer
	// width is that of the terminal, and 0 for a log.
	width int

	mu       sync.Mutex
	activity string
	// held are the lines that wait for the run to become a long one.
	held []string
	// delay and nextLog are counted from the start.
	delay, nextLog time.Duration
	long, drawn    bool
}

// followRun returns a status that is shown until end is called.
func followRun() (s *status, end func()) {
	s = &status{out: os.Stderr, delay: logDelay}
	if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && os.Getenv("TERM") != "dumb" {
		const usualWidth = 80
		s.width = cmp.Or(width, usualWidth)
		s.delay = terminalDelay
	}
	setting := os.Getenv("MASKLINT_PROGRESS")
	if setting == "off" {
		return s, func() {}
	}
	if seconds, err := strconv.ParseUint(setting, 10, 31); err == nil {
		s.delay = time.Duration(seconds) * time.Second
	}
	s.tick(0)
	ended := make(chan struct{})
	go s.keepShowing(time.Now(), ended)
	return s, func() {
		close(ended)
		s.show("")
	}
}

func (s *status) keepShowing(start time.Time, ended <-chan struct{}) {
	for {
		select {
		case <-ended:
			return
		case <-time.After(redraw):
			s.tick(time.Since(start))
		}
	}
}

func (s *status) tick(elapsed time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.long = elapsed >= s.delay
	s.release()
	if !s.long || s.activity == "" {
		return
	}
	line := terminal.Line(fmt.Sprintf("[%v] %s", elapsed.Round(time.Second), s.activity))
	switch {
	case s.width > 0:
		// A line that wraps could not be cleared.
		fmt.Fprintf(s.out, "%s%.*s", clearLine, s.width-1, line)
		s.drawn = true
	case elapsed >= s.nextLog:
		fmt.Fprintln(s.out, "masklint:", line)
		s.nextLog = elapsed + min(max(elapsed/2, logDelay), longestPause)
	}
}

// show sets what is being worked on. An empty text ends a target: the line is cleared for its report,
// which also makes the held lines needless.
func (s *status) show(activity string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.activity = activity
	if activity == "" {
		s.held = nil
		s.clear()
	}
}

// tell writes a line if the run is a long one, or becomes one before the target ends.
func (s *status) tell(line string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.held = append(s.held, line)
	s.release()
}

func (s *status) release() {
	if !s.long {
		return
	}
	for _, line := range s.held {
		s.clear()
		fmt.Fprintln(s.out, terminal.Line(line))
	}
	s.held = nil
}

func (s *status) clear() {
	if s.drawn {
		fmt.Fprint(s.out, clearLine)
		s.drawn = false
	}
}
