package flow

// A level is one size of the image pyramid.
type level struct {
	grid
	halvings int
	// views has the forward motion, from the first frame, and the backward one, from the second.
	// Motions are those of them whose flow is measured here.
	views, motions []*motion
	rounds         []round
	round          round // the one that is running
	tiling         tiling
}

// A motion is the flow from one frame to the other on one level, with all that measuring it needs.
type motion struct {
	*level
	picture
	other, finer, coarser *motion

	flow, spare field
	energy      energy
	// trust is a weight while holes are filled, and a mark at the end.
	trust plane
	// packed is the flow for gathers, with v in the upper half.
	packed []uint32
	// reverse is the motion that this one is checked against.
	reverse *motion
	holes   []sparseField // ever smaller copies of the flow

	labeler *labeler // on the top level only
	output  output   // on the bottom level only
}

func newLevels(width, height, top int, p preset) []*level {
	levels, size := make([]*level, top+1), grid{width, height}
	for i := range levels {
		l := &level{grid: size, halvings: i, rounds: p.coarse}
		forward, backward := &motion{level: l}, &motion{level: l}
		forward.other, backward.other = backward, forward
		l.views = []*motion{forward, backward}
		if l.motions = l.views; i < p.twoWay {
			l.motions = l.views[:1]
		}
		if i == p.finest {
			l.rounds = p.fine
		}
		for direction, m := range l.views {
			if i > 0 {
				m.finer = levels[i-1].views[direction]
				m.finer.coarser = m
			}
			if i > 0 || p.finest == 0 {
				m.grey = newPlane(size)
			}
		}
		for _, m := range l.motions {
			m.allocate(p)
		}
		levels[i], size = l, size.halved()
	}
	return levels
}

func (m *motion) allocate(p preset) {
	if m.halvings > 0 || p.finest == 0 {
		m.flow, m.trust = newField(m.grid), newPlane(m.grid)
	}
	if m.halvings < p.finest {
		return
	}
	m.spare, m.energy = newField(m.grid), newEnergy(m.grid)
	m.slope, m.gain, m.other.samples = newField(m.grid), newPlane(m.grid), newSamples(m.grid)
	if m.halvings >= p.twoWay {
		m.packed, m.holes = make([]uint32, len(m.trust.data)), newHoles(m.grid)
	}
}

// pixel returns the size of this level's pixel, in the unit of vectors.
func (l *level) pixel() int { return 1 << (flowBits + l.halvings) }

// refine improves the flow of a level, beginning from the labeling or from the level above.
func (e *Estimator) refine(l *level) {
	c := e.crew
	c.each(l.motions, l.height, (*motion).begin)
	for _, l.round = range l.rounds {
		if l.round.leap != (offset{}) {
			c.replaceFlow(l, (*motion).propagate)
			e.watch.Lap("propagate")
		}
		c.each(l.motions, l.height, (*motion).linearize)
		e.watch.Lap("linearize")
		c.minimize(l)
		c.replaceFlow(l, (*motion).median)
		e.watch.Lap("minimize")
	}
	if len(l.motions) == 2 {
		c.fillOcclusions(l)
		e.watch.Lap("occlusions")
	}
}

// replaceFlow runs a stage that reads the flow and writes the spare field, and swaps the two.
func (c *crew) replaceFlow(l *level, do stage) {
	c.each(l.motions, l.height, do)
	for _, m := range l.motions {
		m.flow, m.spare = m.spare, m.flow
	}
}

func (m *motion) begin(w *worker, from, to int) {
	if m.coarser != nil {
		m.inherit(w, from, to)
	} else {
		m.labeler.spread(m, from, to)
	}
	for y := from; y < to; y++ {
		m.resetEnergy(w, y)
	}
}

// inherit takes over the flow of the level above.
func (m *motion) inherit(w *worker, from, to int) {
	for y := from; y < to; y++ {
		for i, p := range m.flow.planes() {
			w.enlarge(p.row(y), m.coarser.flow.planes()[i], m.coarser.grid, y)
			m.seal(p.row(y), flowMargin)
		}
	}
}
