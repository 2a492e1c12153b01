package flow

import "github.com/saddle-vision/saddle/internal/network"

// A level is one size of the image pyramid.
type level struct {
	grid
	halvings int
	// views has the forward motion, from the first frame, and the backward one, from the second.
	// Motions are those of them whose flow is measured here.
	views, motions []*motion
	refinement
	round      round            // the one that is running
	chooser    *network.Network // and its network
	tvl1       *tvl1
	labeler    *labeler        // nil if motion is not labeled here
	occlusions *occlusionCheck // on the rated level only
}

// A motion is the flow from one frame to the other on one level, with all that measuring it needs.
type motion struct {
	*level
	picture
	direction             int // 0 forward, 1 backward
	other, finer, coarser *motion

	flow   ratedField
	energy energy

	// These are for the levels with choosers.
	spare, proposal ratedField
	reverse         *motion     // the nearest that runs the other way
	packed          packedField // a copy of the flow, if this is some motion's reverse
	// labels are the displacements of the cells, on a labeled level. Those of the other direction are a
	// second witness beside the reverse flow, which may have lost a small object.
	labels        packedField
	reverseLabels *packedField
	holes         []ratedField // ever smaller copies of the flow, down to blockLevel
	extension     extension

	output output // on the bottom level only
}

func newLevels(width, height int, p *preset) []*level {
	levels, size := make([]*level, blockLevel+1), grid{width, height}
	for i := range levels {
		l := &level{grid: size, halvings: i}
		forward, backward := &motion{level: l}, &motion{level: l, direction: 1}
		forward.other, backward.other = backward, forward
		l.views = []*motion{forward, backward}
		if i <= topLevel {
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
		levels[i], size = l, size.halved()
	}
	for i, l := range levels[:topLevel+1] {
		for _, m := range l.motions {
			m.reverse = levels[max(i, p.twoWay)].views[1-m.direction]
			m.reverseLabels = &levels[max(i, p.lastLabeled())].views[1-m.direction].labels
			m.allocate(p)
		}
	}
	levels[p.rated].occlusions = newOcclusionCheck(levels[p.rated])
	return levels
}

func (m *motion) allocate(p *preset) {
	if m.halvings > 0 || p.finest == 0 {
		m.flow = newRatedField(m.grid)
	}
	if m.halvings >= p.finest {
		m.energy, m.slope, m.other.samples = newEnergy(m.grid), newField(m.grid), newSamples(m.grid)
	}
	if m.halvings >= p.rated {
		m.spare, m.gain = newRatedField(m.grid), m.newPlane()
	}
	if m.halvings >= nearLevel {
		m.proposal, m.holes = newRatedField(m.grid), newHoles(m.level)
		m.extension = newExtension(m.holes[len(m.holes)-1].grid)
	}
	if m.halvings >= p.twoWay {
		m.packed = newPackedField(m.grid, m.halvings)
	}
}

// pixel returns the size of this level's pixel, in the unit of vectors.
func (l *level) pixel() int { return 1 << (flowBits + l.halvings) }
