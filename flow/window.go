package flow

import "github.com/saddle-vision/saddle/internal/kernel/lane"

// How well a candidate fits is measured in two ways at each pixel, and averaged over a window of 5×5
// pixels with adaptive support weights: a pixel counts the less, the more its grey differs from the centre's.
const (
	windowRadius = 2
	// windowDelay is how many rows the means lag behind the differences, whose gradient takes one more.
	windowDelay = windowRadius + 1

	// The gradient score is positive where a vector leaves less than fairShare of a pixel's gradient
	// unexplained, which chance seldom does. It lies between ±perfectScore.
	perfectScore = 2 * one
	fairShare    = 7 << 15 / 10
	// outsideMismatch is the squashed difference of greys that a vector out of the frame counts as: a middling one.
	outsideMismatch = 700

	// A neighbour's support weight falls in supportSteps from about a fifth, for the same grey, to
	// leastSupport steps at a difference of about supportContrast.
	supportContrast = 32 << greyBits
	supportSteps    = 64
	leastSupport    = 8
	supportStep     = 110 // as a factor of lane.MulQ15
	// supportLines has the weights of the four neighbours above and below, and then of those left and right.
	supportLines = 8
)

// A window holds the latest rows of one candidate's fit.
type window struct{ differences, scores, mismatches ring }

// startWindows fills the windows with all that row y needs but the last row.
func (m *motion) startWindows(w *worker, candidates []candidate, y int) {
	for row := y - windowDelay; row < y+windowDelay; row++ {
		m.extendWindows(w, candidates, row, row > y-windowRadius)
	}
}

// extendWindows adds the differences of row y and, if scored, the fit of the row above it.
func (m *motion) extendWindows(w *worker, candidates []candidate, y int, scored bool) {
	gain := m.gain.Line(y - 1)
	for i, c := range candidates {
		n := &w.windows[i]
		d := &n.differences
		if m.difference(w, d.row(y), y, c, kernels.warpNearest); scored {
			w.run.scorePixels(pad, m.end(), n.scores.row(y-1), n.mismatches.row(y-1), gain, d.row(y-2), d.row(y-1), d.row(y))
		}
	}
}

// meanDown returns the weighted means of five rows around y.
func (m *motion) meanDown(w *worker, dst []int16, r *ring, y int) []int16 {
	w.run.meanDown(pad, m.end(), dst, r.row(y-2), r.row(y-1), r.row(y), r.row(y+1), r.row(y+2), w.support, w.network.Stride)
	m.seal(dst, windowRadius)
	return dst
}

//saddle:kernel int16
func scorePixels(from, to int, scores, mismatches, gain, above, here, below []int16) {
	for x := from; x < to; x++ {
		unexplained := int16(lane.Avg(uint16(lane.Abs(here[x+1]-here[x-1])), uint16(lane.Abs(below[x]-above[x]))))
		texture := perfectScore - lane.MulQ15(gain[x], perfectScore)
		score := lane.MulQ15(texture, fairShare) - min(lane.MulQ15(unexplained, gain[x]), faintSlope)*(perfectScore/faintSlope)
		mismatch := squash(lane.Abs(here[x]))
		if here[x]&outside != 0 {
			score, mismatch = 0, outsideMismatch
		}
		scores[x], mismatches[x] = score, mismatch
	}
}

func support(centre, neighbour int16) int16 {
	return max(supportSteps-lane.MulQ15(lane.AbsDiff(centre, neighbour), supportSteps<<15/supportContrast), leastSupport) * supportStep
}

//saddle:kernel int16
func supportWeights(from, to int, weights, above2, above, here, below, below2 []int16, stride int) {
	for x := from; x < to; x++ {
		grey, i := here[x], x-pad
		weights[i], weights[stride+i] = support(grey, above2[x]), support(grey, above[x])
		weights[2*stride+i], weights[3*stride+i] = support(grey, below[x]), support(grey, below2[x])
		weights[4*stride+i], weights[5*stride+i] = support(grey, here[x-2]), support(grey, here[x-1])
		weights[6*stride+i], weights[7*stride+i] = support(grey, here[x+1]), support(grey, here[x+2])
	}
}

// supportedMean gives the middle value whatever weight the others lack, which spares a division.
func supportedMean(a, b, c, d, e int16, weights []int16, i, stride int) int16 {
	return c + lane.MulQ15(a-c, weights[i]) + lane.MulQ15(b-c, weights[stride+i]) + lane.MulQ15(d-c, weights[2*stride+i]) + lane.MulQ15(e-c, weights[3*stride+i])
}

//saddle:kernel int16
func meanDown(from, to int, dst, a, b, c, d, e, weights []int16, stride int) {
	for x := from; x < to; x++ {
		dst[x] = supportedMean(a[x], b[x], c[x], d[x], e[x], weights, x-pad, stride)
	}
}

// meanAcross finishes the window's mean at pixel x of a line from meanDown.
func meanAcross(line, weights []int16, x, stride int) int16 {
	return supportedMean(line[pad+x-2], line[pad+x-1], line[pad+x], line[pad+x+1], line[pad+x+2], weights, 4*stride+x, stride)
}
