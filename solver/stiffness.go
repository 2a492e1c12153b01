package solver

import "github.com/saddle-vision/saddle/internal/kernel/team"

// stiffness compares the regularizer with the costs. Where it is much stronger, whole regions must
// change their label on little evidence, and long primal steps pay.
type stiffness struct {
	*term
	boundary float32 // the pull of the regularizer on a pixel
	margins  team.Job
}

func newStiffness(t *term) *stiffness {
	s, least := &stiffness{term: t}, t.newScratch(1)
	s.margins = t.eachSum(func(worker, y int, margins []float32) {
		t.run.leastAndMargin(0, t.stride, least.row(worker), margins, t.costs.row(y), t.labels, t.stride)
		for x, margin := range margins {
			margins[x] = min(margin/s.boundary, 8) // a label that is forbidden counts as one that is dear
		}
	})
	return s
}

// measure returns that pull over the mean distance between a pixel's two least costs.
func (s *stiffness) measure() float64 {
	const most = 1e4 // keeps the ratio finite where all labels tie
	s.boundary = float32(s.meanRadius * s.separation(0, 1))
	return min(float64(s.width*s.height)/s.total(s.margins), most)
}
