package incremental

import (
	"context"
	"testing"
	"testing/synctest"
)

func TestAnAnalysisRunsOnlyWhileARoundAttends(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		a := &analysis{}
		// passes reports whether the work gets past its next look at the context.
		passes := func() bool {
			passed := make(chan error, 1)
			go func() { passed <- pausable{Context: ctx, analysis: a}.Err() }()
			synctest.Wait()
			return len(passed) == 1
		}
		leaveOld, leaveNew := a.attend(), a.attend()
		leaveOld()
		if !passes() {
			t.Error("a cancelled round paused the work for the next one")
		}
		leaveNew()
		if passes() {
			t.Error("the work goes on unattended")
		}
		cancel()
		if !passes() {
			t.Error("paused work does not end")
		}
	})
}
