package flow

import "github.com/saddle-vision/saddle/internal/kernel/plane"

// A level is one size of the image pyramid.
type level struct {
	grid
	halvings int
	// views has the forward motion, from the first frame, and the backward one, from the second.
	// Motions are those of them whose flow is measured here.
	views, motions []*motion
	refinement
	round round // the one that is running
	tvl1  *tvl1
}

// A motion is the flow from one frame to the other on one level, with all that measuring it needs.
type motion struct {
	*level
	picture
	direction             int // 0 forward, 1 backward
	other, finer, coarser *motion

	flow, spare field
	energy      energy
	// trust is full or 0 while holes are filled, and a mark at the end.
	trust *plane.Plane
	// packed is the flow for gathers, with v in the upper half.
	packed []uint32
	// reverse is the motion that this one is checked against.
	reverse   *motion
	extension extension
	holes     []sparseField // ever smaller copies of the flow, down to blockLevel

	labeler *labeler // on the top level only
	output  output   // on the bottom level only
}

func newLevels(width, height, top int, p *preset) []*level {
	levels, size := make([]*level, blockLevel+1), grid{width, height}
	for i := range levels {
		l := &level{grid: size, halvings: i}
		forward, backward := &motion{level: l}, &motion{level: l, direction: 1}
		forward.other, backward.other = backward, forward
		l.views = []*motion{forward, backward}
		if i <= top {
			l.motions, l.refinement = l.views, p.refinements[i]
		}
		if i < p.twoWay {
			l.motions = l.views[:1]
		}
		for direction, m := range l.views {
			if i > 0 {
				m.finer = levels[i-1].views[direction]
				m.finer.coarser = m
			}
			if i > 0 || p.finest == 0 {
				m.grey = size.newPlane()
			}
		}
		for _, m := range l.motions {
			m.allocate(p)
		}
		levels[i], size = l, size.halved()
	}
	return levels
}

func (m *motion) allocate(p *preset) {
	if m.halvings > 0 || p.finest == 0 {
		m.flow = newField(m.grid)
	}
	if m.halvings > 0 {
		m.trust = m.newPlane()
	}
	if m.halvings < p.finest {
		return
	}
	m.spare, m.energy = newField(m.grid), newEnergy(m.grid)
	m.slope, m.gain, m.other.samples = newField(m.grid), m.newPlane(), newSamples(m.grid)
	if m.halvings >= p.twoWay {
		m.packed, m.holes = make([]uint32, m.trust.Span*m.height), newHoles(m.level)
		m.extension = newExtension(m.holes[len(m.holes)-1].grid)
	}
}

// pixel returns the size of this level's pixel, in the unit of vectors.
func (l *level) pixel() int { return 1 << (flowBits + l.halvings) }

// refine improves the flow of a level, beginning from the labeling or from the level above.
func (e *Estimator) refine(l *level) {
	c := e.pool
	c.each(l.motions, l.height, (*motion).begin)
	for _, l.round = range l.rounds {
		if l.round.jump != (offset{}) {
			c.each(l.motions, l.height, (*motion).propagate)
			for _, m := range l.motions {
				m.flow, m.spare = m.spare, m.flow
			}
			e.watch.Lap("propagate")
		}
		c.each(l.motions, l.height, (*motion).linearize)
		e.watch.Lap("linearize")
		l.tvl1.run(l.round.iterations)
		c.each(l.motions, l.height, (*motion).median)
		e.watch.Lap("minimize")
		if l.round.fill {
			c.fillOcclusions(l)
			e.watch.Lap("occlusions")
		}
	}
}

func (m *motion) begin(w *worker, from, to int) {
	if m.labeler == nil {
		m.prolong(w, from, to)
	} else {
		m.labeler.spread(m, from, to)
	}
	for y := from; y < to; y++ {
		m.resetEnergy(w, y)
	}
}

// prolong takes over the flow of the level above.
func (m *motion) prolong(w *worker, from, to int) {
	for y := from; y < to; y++ {
		for i, p := range m.flow.planes() {
			w.upsample(p.Line(y), m.coarser.flow.planes()[i], m.coarser.grid, y)
			m.seal(p.Line(y), flowMargin)
		}
	}
}
