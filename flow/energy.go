package flow

import "github.com/saddle-vision/saddle/internal/lane"

// The refinement minimises a robust penalty on the change of the image gradient along each vector,
// plus the total variation of u and v. Lengths are pixels of the level.
const (
	dataWeight = 1.0
	// robustFrom is the error of a vector from which its penalty grows linearly.
	robustFrom = 0.2
	// Second derivatives below faintCurvature are taken for noise.
	faintCurvature = 1 << greyBits
	// An edge of edgeContrast halves the weight of the total variation, down to leastEdge.
	edgeContrast = 10 << greyBits
	leastEdge    = 0.2
	// primalStep is τ of the primal-dual method. Its dual step is 1/(8τ).
	primalStep = 0.25
)

// The lines in a row of an energy.
const (
	// The extrapolated flow.
	aheadU = iota
	aheadV
	// The dual variables and their limits, times 8τ and in the unit of vectors.
	dualUX
	dualUY
	dualVX
	dualVY
	limitX
	limitY
	// The proximal step of the data term takes a vector f to f + push - pull·f.
	pullUU
	pullUV
	pullVV
	pushU
	pushV
	energyLines
)

// An energy is the linearised problem of a motion and the state of its minimisation. The lines of a
// row lie together, as each iteration reads them all.
type energy struct {
	plane
	line int // the distance between lines
}

func newEnergy(g grid) energy {
	line := g.end() + pad
	return energy{plane{make([]int16, energyLines*line*g.height), energyLines * line, g.height}, line}
}

func (m *motion) resetEnergy(w *worker, y int) {
	row, line := m.energy.row(y), m.energy.line
	clear(row[dualUX*line : limitX*line])
	w.run.edgeLimits(pad, m.end(), row[limitX*line:], row[limitY*line:], m.grey.row(y), m.grey.row(y+1), 8*primalStep*float32(m.pixel()))
	row[limitX*line+pad+m.width-1] = 0
}

// linearize replaces the data term by a quadratic around the present flow.
func (m *motion) linearize(w *worker, from, to int) {
	const delay = 2 * stencilMargin
	d, s := &w.differences[0], &w.slopes
	for y := from - 2*delay; y < to; y++ {
		m.difference(w, d.row(y+delay), y+delay, offset{}, true)
		if row := y + stencilMargin; row >= from-stencilMargin {
			w.run.meanSlopes(pad, m.end(), s.x.row(row), s.y.row(row), s.errorX.row(row), s.errorY.row(row),
				m.slope.u.row(row), m.slope.v.row(row), d.row(row-2), d.row(row-1), d.row(row), d.row(row+1), d.row(row+2))
			m.seal(s.x.row(row), stencilMargin)
			m.seal(s.y.row(row), stencilMargin)
		}
		if y < from {
			continue
		}
		xx, xy, yy := w.lines[0], w.lines[1], w.lines[2]
		w.run.curvatures(pad, m.end(), xx, xy, yy, s.x.row(y), s.y.row(y-2), s.y.row(y-1), s.y.row(y), s.y.row(y+1), s.y.row(y+2), d.row(y))
		w.run.dataStep(pad, m.end(), m.energy.row(y), m.flow.u.row(y), m.flow.v.row(y), xx, xy, yy,
			s.errorX.row(y), s.errorY.row(y), m.energy.line, float32(m.pixel()))
	}
}

func edgeLimit(contrast int16, largest float32) int16 {
	return int16(int32(largest * max(edgeContrast/(edgeContrast+lane.Abs(float32(contrast))), leastEdge)))
}

//saddle:kernel int16
func edgeLimits(from, to int, across, down, here, below []int16, largest float32) {
	for x := from; x < to; x++ {
		across[x], down[x] = edgeLimit(here[x+1]-here[x], largest), edgeLimit(below[x]-here[x], largest)
	}
}

// meanSlopes takes five rows of differences. It sets the errors to their gradient, and the means to
// the gradient halfway between the two frames.
//
//saddle:kernel int16
func meanSlopes(from, to int, meanX, meanY, errorX, errorY, slopeX, slopeY, above2, above, here, below, below2 []int16) {
	for x := from; x < to; x++ {
		u, v := derivative(here[x-2], here[x-1], here[x+1], here[x+2]), derivative(above2[x], above[x], below[x], below2[x])
		errorX[x], errorY[x] = u, v
		meanX[x], meanY[x] = slopeX[x]+u>>1, slopeY[x]+v>>1
	}
}

// curvatures differentiates a row of slopes along x and five rows of slopes along y. It gives 0
// outside the frame, which turns the data term off.
//
//saddle:kernel int16
func curvatures(from, to int, xx, xy, yy, across, above2, above, here, below, below2, difference []int16) {
	for x := from; x < to; x++ {
		inside := difference[x]&outside - 1
		xx[x] = inside & derivative(across[x-2], across[x-1], across[x+1], across[x+2])
		xy[x] = inside & derivative(here[x-2], here[x-1], here[x+1], here[x+2])
		yy[x] = inside & derivative(above2[x], above[x], below[x], below2[x])
	}
}

// constraintWeight is τ times the weight that makes (a·du + b·dv + z)² touch the robust penalty.
func constraintWeight(a, b, z float32) float32 {
	norm := a*a + b*b + faintCurvature*faintCurvature
	return primalStep * dataWeight * roughInverseRoot(norm*(z*z+robustFrom*robustFrom*norm))
}

func factor(a float32) int16 { return int16(lane.Round(full * a)) }

// dataStep sets the pull and push of a row of the energy, and starts its extrapolation at the flow.
// The push may wrap around: primalRow subtracts as much again.
//
//saddle:kernel float32
func dataStep(from, to int, row, u, v, xx, xy, yy, errorX, errorY []int16, line int, pixel float32) {
	for x := from; x < to; x++ {
		a, b, c, zx, zy := float32(xx[x]), float32(xy[x]), float32(yy[x]), float32(errorX[x]), float32(errorY[x])
		first, second := constraintWeight(a, b, zx), constraintWeight(b, c, zy)
		fa, fb, sb, sc := first*a, first*b, second*b, second*c
		uu, uv, vv := 1+fa*a+sb*b, fa*b+sb*c, 1+fb*b+sc*c
		forceU, forceV := pixel*(fa*zx+sb*zy), pixel*(fb*zx+sc*zy)
		scale := 1 / (uu*vv - uv*uv)
		uu, uv, vv = scale*uu, scale*uv, scale*vv
		first16, mixed16, second16 := factor(1-vv), factor(uv), factor(1-uu)
		row[pullUU*line+x], row[pullUV*line+x], row[pullVV*line+x] = first16, mixed16, second16
		row[pushU*line+x] = lane.MulQ15(u[x], first16) + lane.MulQ15(v[x], mixed16) - int16(lane.Round(vv*forceU-uv*forceV))
		row[pushV*line+x] = lane.MulQ15(u[x], mixed16) + lane.MulQ15(v[x], second16) - int16(lane.Round(uu*forceV-uv*forceU))
		row[aheadU*line+x], row[aheadV*line+x] = u[x], v[x]
	}
}
