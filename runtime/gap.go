package runtime

import "fmt"

// gapRecovery is the share of plan.warn_gap below which the warning ends, so that a gap near the limit
// does not raise it anew every few frames.
const gapRecovery = 0.9

// watchGap warns while the labelings may be further from the best than the user allows.
func (d *Daemon) watchGap(gapPerCell float64) {
	switch limit := d.setup.Plan.WarnGap; {
	case limit == 0 || gapPerCell <= gapRecovery*limit:
		d.warn("gap", "")
	case gapPerCell > limit:
		d.warn("gap", fmt.Sprintf("the solver's measured gap is %.3g for each cell, above plan.warn_gap of %g; more iterations narrow it", gapPerCell, limit))
	}
}
