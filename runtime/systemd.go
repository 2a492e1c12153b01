package runtime

import (
	"fmt"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"
)

// reportInterval is how often the status line is renewed while nothing else changes.
const reportInterval = 2 * time.Second

// supervisor speaks to systemd for the frame loop. Without a notify socket it does nothing.
type supervisor struct {
	speaks   bool
	watchdog time.Duration // 0 for none
	fed      time.Time

	reported time.Time
	problem  string
	frames   uint64
}

func newSupervisor(speak bool) *supervisor {
	if !speak {
		return &supervisor{}
	}
	watchdog, _ := daemon.SdWatchdogEnabled(false)
	return &supervisor{speaks: true, watchdog: watchdog}
}

// notify drops its error: a message that is lost ends in a restart, which is systemd's own remedy.
func (s *supervisor) notify(state string) {
	if s.speaks {
		_, _ = daemon.SdNotify(false, state)
	}
}

// alive feeds the watchdog, often enough that no gap between feeds exceeds half its time.
func (s *supervisor) alive() {
	if s.watchdog > 0 && time.Since(s.fed) >= s.watchdog/4 {
		s.fed = time.Now()
		s.notify(daemon.SdNotifyWatchdog)
	}
}

// report sets the line that "systemctl status" shows.
func (s *supervisor) report(problem string, frames uint64, computeMS float64) {
	passed := time.Since(s.reported)
	if problem == s.problem && (problem != "" || passed < reportInterval) {
		return
	}
	line := fmt.Sprintf("%d maps, the latest in %.1f ms", frames, computeMS)
	if problem != "" {
		line = oneLine(problem)
	} else if s.problem == "" {
		line += fmt.Sprintf(", %.1f a second", float64(frames-s.frames)/passed.Seconds())
	}
	s.reported, s.problem, s.frames = time.Now(), problem, frames
	s.notify("STATUS=" + line)
}
