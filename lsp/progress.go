package lsp

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"go.uber.org/zap"
)

// progressInterval is how often long work is reported. Work that is shorter is never shown.
const progressInterval = 400 * time.Millisecond

// progress is the report on one spell of work.
type progress struct {
	server *server
	// token is empty while nothing is shown.
	token, shown string
	begun        int
}

// showProgress reports on the session while it is busy, until ctx ends.
func (s *server) showProgress(ctx context.Context) {
	p := &progress{server: s}
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(progressInterval):
		}
		if !s.showsProgress.Load() {
			continue
		}
		state := s.session.State()
		err := p.update(ctx, state.Busy, cmp.Or(s.workspace.Tools.Installing(), state.Activity))
		if err != nil {
			s.log.Warn("progress is no longer shown", zap.Error(err))
			return
		}
	}
}

func (p *progress) update(ctx context.Context, busy bool, activity string) error {
	switch {
	case busy && p.token == "":
		return p.begin(ctx, activity)
	case busy && activity != p.shown:
		p.shown = activity
		return p.send(ctx, object{"kind": "report", "message": activity})
	case !busy && p.token != "":
		err := p.send(ctx, object{"kind": "end"})
		p.token = ""
		return err
	}
	return nil
}

func (p *progress) begin(ctx context.Context, activity string) error {
	p.token = fmt.Sprint("masklint-", p.begun)
	p.begun++
	p.shown = activity
	_, err := p.server.conn.Call(ctx, "window/workDoneProgress/create", object{"token": p.token}, nil)
	if err != nil {
		return err
	}
	return p.send(ctx, object{"kind": "begin", "title": "masklint", "message": activity})
}

func (p *progress) send(ctx context.Context, value object) error {
	return p.server.conn.Notify(ctx, "$/progress", object{"token": p.token, "value": value})
}
