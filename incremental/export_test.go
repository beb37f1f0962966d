package incremental

import "time"

// AwaitAnalysis returns the analysis of a target, once a round is waiting for it.
func (s *Session) AwaitAnalysis(key TargetKey) any {
	for ; ; time.Sleep(time.Millisecond) {
		s.mu.Lock()
		a := s.analyses[key]
		s.mu.Unlock()
		if a != nil && a.paused.Load() == nil {
			return a
		}
	}
}
