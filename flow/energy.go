package flow

import "github.com/saddle-vision/saddle/internal/kernel/lane"

// The refinement minimises a robust penalty on the change of the image gradient along each vector,
// plus the total variation of u and v. Lengths are pixels of the level. The values were chosen as a
// refinement's were.
const (
	// robustFrom is the error of a vector from which its penalty grows linearly.
	robustFrom = 0.2
	// Second derivatives below faintCurvature are taken for noise.
	faintCurvature = 1 << greyBits
	// Across edges, the total variation keeps at least leastEdge of its weight.
	leastEdge = 0.02
)

// The planes of an energy.
const (
	flowU = iota
	flowV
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
	energyPlanes
)

// An energy is the linearised problem of a motion and the state of its minimisation. Its kernels run
// through several rows as if they were one, as no edge leads from the end of a row to the next.
type energy struct {
	data         []int16
	stride, rows int
	plane        int // the distance between planes, each of which has a row of zeros before it
}

func newEnergy(g grid) energy {
	stride := g.end() - pad
	plane := staggered(stride * (g.height + 1))
	return energy{make([]int16, energyPlanes*plane), stride, g.height, plane}
}

// from returns the values from row y of a plane on.
func (e *energy) from(plane, y int) []int16 { return e.data[plane*e.plane+(y+1)*e.stride:] }

// row returns row y of a plane, or the nearest one that exists.
func (e *energy) row(plane, y int) []int16 { return e.from(plane, min(max(y, 0), e.rows-1))[:e.stride] }

func (e *energy) clearDuals(y int) {
	for plane := dualUX; plane <= dualVY; plane++ {
		clear(e.row(plane, y))
	}
}

// weighEdges sets the limits of the duals in row y.
func (m *motion) weighEdges(w *worker, y int) {
	e, f, pixel := &m.energy, &m.flow, float32(m.pixel())
	w.run.edgeLimits(0, m.end()-pad, e.row(limitX, y), e.row(limitY, y), m.grey.Row(y), m.grey.Row(y+1), f.u.Row(y), f.u.Row(y+1), f.v.Row(y), f.v.Row(y+1),
		8*m.step*pixel, m.edgeContrast*(1<<greyBits), m.edgeStep/2*pixel)
	clear(e.row(limitX, y)[m.width-1:])
	if y == m.height-1 {
		clear(e.row(limitY, y))
	}
}

// linearize replaces the data term by a quadratic around the present flow.
func (m *motion) linearize(w *worker, from, to int) {
	const delay = 2 * stencilMargin
	d, s := &w.windows[0].differences, &w.slopes
	for y := from - 2*delay; y < to; y++ {
		m.difference(w, d.row(y+delay), y+delay, m.own(), kernels.warpBilinear)
		if row := y + stencilMargin; row >= from-stencilMargin {
			w.run.meanSlopes(pad, m.end(), s.x.row(row), s.y.row(row), s.errorX.row(row), s.errorY.row(row),
				m.slope.u.Line(row), m.slope.v.Line(row), d.row(row-2), d.row(row-1), d.row(row), d.row(row+1), d.row(row+2))
			m.seal(s.x.row(row), stencilMargin)
			m.seal(s.y.row(row), stencilMargin)
		}
		if y < from {
			continue
		}
		m.weighEdges(w, y)
		xx, xy, yy := w.lines[0], w.lines[1], w.lines[2]
		w.run.curvatures(pad, m.end(), xx, xy, yy, s.x.row(y), s.y.row(y-2), s.y.row(y-1), s.y.row(y), s.y.row(y+1), s.y.row(y+2), d.row(y))
		w.run.dataStep(pad, m.end(), m.energy.from(0, y), m.flow.u.Line(y), m.flow.v.Line(y), xx, xy, yy,
			s.errorX.row(y), s.errorY.row(y), m.energy.plane, float32(m.pixel()), m.step*m.weight)
	}
}

func edgeLimit(contrast, step int16, largest, edgeContrast, edgeStep float32) int16 {
	return int16(int32(largest * max(edgeContrast*edgeStep/((edgeContrast+lane.Abs(float32(contrast)))*(edgeStep+float32(step))), leastEdge)))
}

//saddle:kernel int16
func edgeLimits(from, to int, across, down, grey, greyBelow, u, uBelow, v, vBelow []int16, largest, edgeContrast, edgeStep float32) {
	for x := from; x < to; x++ {
		across[x] = edgeLimit(grey[x+1]-grey[x], halfDistance(u[x], v[x], u[x+1], v[x+1]), largest, edgeContrast, edgeStep)
		down[x] = edgeLimit(greyBelow[x]-grey[x], halfDistance(u[x], v[x], uBelow[x], vBelow[x]), largest, edgeContrast, edgeStep)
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

// constraintWeight makes (a·du + b·dv + z)² touch the robust penalty of the given weight.
func constraintWeight(a, b, z, weight float32) float32 {
	norm := dot(a, a, b, b) + faintCurvature*faintCurvature
	return weight * roughInverseRoot(norm*dot(z, z, robustFrom*robustFrom, norm))
}

func factor(a float32) int16 { return int16(lane.Round(full * a)) }

// dataStep sets the pull and push of a row of the energy, and starts it at the flow.
// The push may wrap around: descend subtracts as much again.
//
//saddle:kernel float32
func dataStep(from, to int, row, u, v, xx, xy, yy, errorX, errorY []int16, plane int, pixel, weight float32) {
	for x := from; x < to; x++ {
		a, b, c, zx, zy := float32(xx[x]), float32(xy[x]), float32(yy[x]), float32(errorX[x]), float32(errorY[x])
		first, second := constraintWeight(a, b, zx, weight), constraintWeight(b, c, zy, weight)
		fa, fb, sb, sc := first*a, first*b, second*b, second*c
		uu, uv, vv := 1+dot(fa, a, sb, b), dot(fa, b, sb, c), 1+dot(fb, b, sc, c)
		forceU, forceV := pixel*dot(fa, zx, sb, zy), pixel*dot(fb, zx, sc, zy)
		scale := 1 / cross(uu, vv, uv, uv)
		uu, uv, vv = times(scale, uu), scale*uv, times(scale, vv)
		first16, mixed16, second16 := factor(1-vv), factor(uv), factor(1-uu)
		row[pullUU*plane+x-pad], row[pullUV*plane+x-pad], row[pullVV*plane+x-pad] = first16, mixed16, second16
		row[pushU*plane+x-pad] = lane.MulQ15(u[x], first16) + lane.MulQ15(v[x], mixed16) - int16(lane.Round(cross(vv, forceU, uv, forceV)))
		row[pushV*plane+x-pad] = lane.MulQ15(u[x], mixed16) + lane.MulQ15(v[x], second16) - int16(lane.Round(cross(uu, forceV, uv, forceU)))
		row[flowU*plane+x-pad], row[flowV*plane+x-pad] = u[x], v[x]
	}
}
