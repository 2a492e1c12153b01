package solver

// multiplierShare is the part of the limit on the dual step that the multipliers use up.
// Any share between 0 and 1 converges.
const multiplierShare = 0.5

// An ascent is the dual half of a primal-dual iteration, for one term of any form.
//
// Its steps are preconditioned as by Pock and Chambolle: the dual step of a pixel grows with its
// radius, and the primal step that goes with it is 1/(balance·load) for any balance above 0.
type ascent struct {
	*dualField
	multipliers bool  // enforce the links, rather than Dykstra's method
	reach       field // the radius towards the right and the lower neighbour, 0 where there is none
	load        field
	soft        field // for each side and each soft link, the penalty b and its multiplier
	old         field // scratch

	step, flowStep float32
}

func newAscent(d *dualField, dykstra bool) *ascent {
	a := &ascent{dualField: d, multipliers: d.form == linked && !dykstra, reach: d.newField(2), load: d.newField(1)}
	if a.multipliers {
		a.old = d.newScratch(2 * d.labels)
		a.flowStep = float32(multiplierShare / d.linkNorm())
	}
	if d.alpha > 0 {
		a.soft = d.newField(2 * (d.labels - 1) * len(d.sides))
	}
	return a
}

// start fits the steps to the loaded weights.
func (a *ascent) start(balance float64, warm bool) {
	if !warm {
		a.forget()
	}
	clear(a.soft.data) // an old penalty would never fall where the weight has become 0
	step := balance / (2 * a.norm)
	if a.multipliers {
		step *= 1 - multiplierShare
	}
	a.step = float32(step)
	for y := range a.height {
		across, down, load := a.line(a.reach.row(y), 0), a.line(a.reach.row(y), 1), a.load.row(y)
		copy(across[:a.width-1], a.radiusX.row(y))
		if y < a.height-1 {
			copy(down, a.radiusY.row(y))
		}
		clear(load)
		for _, radius := range [...][]float32{across, down, a.reach.shifted(y, -1), a.line(a.reach.row(y-1), 1)} {
			a.run.addScaled(0, a.stride, load, radius, float32(a.norm))
		}
		for c, radius := range a.sides {
			if a.alpha > 0 {
				a.run.addScaled(0, a.stride, load, radius.row(y), 1)
			}
			if a.flows != nil {
				unstep := a.line(a.flows.unstep.row(y), c)
				for x, r := range radius.row(y) {
					if unstep[x] = 0; r > 0 {
						unstep[x] = 1 / max(a.step*r, tiny)
					}
				}
			}
		}
	}
}

// climb takes the dual step at row y. The field ahead is A times the extrapolated relaxed solution.
func (a *ascent) climb(worker, y int, ahead field) {
	p, reach := a.p.row(y), a.reach.row(y)
	if a.multipliers {
		a.stepMultipliers(worker, y, ahead.row(y))
	}
	a.run.addGradient(0, a.stride, p, ahead.row(y), ahead.shifted(y, 1), ahead.row(y+1), reach, reach[a.stride:], a.channels, a.stride, a.step)
	if !a.multipliers {
		a.constrain(p, y)
	} else if h := a.flows.hub; h != nil {
		h.cut(p, h.saving.row(y), y)
	}
}

// stepMultipliers follows §6.2 of Goldluecke, Strekalovskiy and Cremers.
func (a *ascent) stepMultipliers(worker, y int, ahead []float32) {
	f, p, old := a.flows, a.p.row(y), a.old.row(worker)
	copy(old, p)
	for c, radius := range a.sides {
		for i, l := range a.links {
			if a.alpha > 0 && i < a.labels-1 {
				a.run.stepSoftLink(0, a.stride, f.at(p, l.from, c), f.at(old, l.from, c), f.along(i, c, y), a.softOf(c, y)[2*i*a.stride:], radius.row(y),
					a.components(), f.half, a.stride, float32(a.alpha), a.flowStep)
				continue
			}
			a.run.stepLink(0, a.stride, f.at(p, l.from, c), f.at(p, l.to, c), f.at(old, l.from, c), f.at(old, l.to, c), f.along(i, c, y), radius.row(y),
				a.components(), f.half, a.stride, l.length, a.flowStep)
		}
		if a.alpha > 0 {
			a.run.subtractShares(0, a.stride, a.softOf(c, y), ahead, radius.row(y), a.labels-1, a.stride, a.step)
		}
	}
}

func (a *ascent) softOf(side, y int) []float32 { return a.soft.row(y)[2*side*(a.labels-1)*a.stride:] }

// addShift adds the gradient of the term's part of the saddle function at row y to dst.
func (a *ascent) addShift(worker int, dst []float32, y int) {
	if a.addAdjoint(worker, dst, a.p, y, 1); a.alpha > 0 {
		for c := range a.sides {
			a.run.subtractPenalties(0, a.stride, dst, a.softOf(c, y), a.labels-1, a.stride)
		}
	}
}
