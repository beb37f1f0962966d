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

// showProgress reports on the session while it is busy, until ctx ends.
func (s *server) showProgress(ctx context.Context) {
	token, shown := "", ""
	report := func(value map[string]string) error {
		return s.conn.Notify(ctx, "$/progress", map[string]any{"token": token, "value": value})
	}
	for serial := 0; ; serial++ {
		select {
		case <-ctx.Done():
			return
		case <-time.After(progressInterval):
		}
		var err error
		state := s.session.State()
		switch activity := cmp.Or(s.workspace.Tools.Installing(), state.Activity); {
		case !s.showsProgress.Load():
		case state.Busy && token == "":
			token, shown = fmt.Sprint("masklint-", serial), activity
			if _, err = s.conn.Call(ctx, "window/workDoneProgress/create", map[string]string{"token": token}, nil); err == nil {
				err = report(map[string]string{"kind": "begin", "title": "masklint", "message": shown})
			}
		case state.Busy && activity != shown:
			shown = activity
			err = report(map[string]string{"kind": "report", "message": shown})
		case !state.Busy && token != "":
			err, token = report(map[string]string{"kind": "end"}), ""
		}
		if err != nil {
			s.log.Warn("progress is no longer shown", zap.Error(err))
			return
		}
	}
}
