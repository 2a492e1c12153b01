package runtime

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestWarnsAboveTheSetGap(t *testing.T) {
	picture := wall(2)
	for limit, want := range map[float64]bool{0: false, 1e-9: true, 1e9: false} {
		synctest.Test(t, func(t *testing.T) {
			c := small()
			c.Plan.Iterations, c.Plan.WarnGap = 1, limit
			r := launch(t, c, new(camera).show(picture).source(100*time.Millisecond))
			time.Sleep(time.Second)
			s := r.Status()
			if warned := strings.Contains(strings.Join(s.Warnings, ""), "warn_gap"); warned != want || !(s.Map.GapPerCell > 0) {
				t.Errorf("a gap of %g under a limit of %g gives the warnings %q", s.Map.GapPerCell, limit, s.Warnings)
			}
		})
	}
}
