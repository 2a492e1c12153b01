package solver

// A dualField is the dual solution of one term, and turns it into bounds whatever the term's form.
type dualField struct {
	*term
	p     field
	flows *flows // for the linked form
}

func newDualField(t *term) *dualField {
	d := &dualField{term: t, p: t.newDual()}
	if t.form == linked {
		d.flows = newFlows(t, d.p, nil)
	}
	return d
}

// forget sets the dual solution to zero.
func (d *dualField) forget() {
	if clear(d.p.data); d.flows != nil {
		clear(d.flows.flow.data)
	}
}

// constrain projects a dual row: exactly onto balls, and by Dykstra's method onto links.
func (d *dualField) constrain(p []float32, y int) {
	if d.flows != nil {
		d.flows.dykstra(p, y)
	} else {
		d.project(p, y)
	}
}

// certify prepares addSafeShift. It is a pass over all rows.
func (d *dualField) certify() {
	if d.flows != nil {
		d.pass(d.flows.repair)
	}
}

// addSafeShift adds Kᵀp at row y to the costs in dst, for a p that is certainly feasible.
func (d *dualField) addSafeShift(worker int, dst []float32, y int) {
	if d.flows == nil {
		d.addAdjoint(worker, dst, d.p, y, 1)
		return
	}
	f := d.flows
	if d.addAdjoint(worker, dst, f.safe, y, 1); d.alpha > 0 {
		for c, radius := range d.sides {
			d.run.subtractLeastPenalties(0, d.stride, dst, f.at(f.safe.row(y), 0, c), radius.row(y), d.labels-1, d.components(), f.half, d.stride, float32(d.alpha))
		}
	}
}

// addEnergy adds J(u) at row y to tally, or a bound above it that converges with the dual solution.
func (d *dualField) addEnergy(worker int, tally []float32, u field, y int) {
	if d.flows != nil {
		d.flows.addCost(worker, tally, u, y)
	} else {
		d.addVariation(worker, tally, u, y)
	}
}
