package stereo

import (
	"github.com/saddle-vision/saddle/internal/lane"
	"github.com/saddle-vision/saddle/internal/plane"
)

// medianRow removes stray cells from the filled map.
func (m *Matcher) medianRow(_ *scratch, y int) {
	c := &m.cells
	m.run.median(0, m.width, c.disparity.Row(y), c.spare.Line(y-1), c.spare.Line(y), c.spare.Line(y+1))
	c.disparity.Seal(y, 2)
	copy(c.anchor.Line(y), c.disparity.Line(y))
}

func sort3(a, b, c int16) (low, middle, high int16) {
	a, b = min(a, b), max(a, b)
	return min(a, c), max(a, min(b, c)), max(b, c)
}

//saddle:kernel int16
func median(from, to int, dst, above, here, below []int16) {
	for x := from; x < to; x++ {
		var low, middle, high [3]int16
		for i := range 3 {
			low[i], middle[i], high[i] = sort3(above[pad+x+i-1], here[pad+x+i-1], below[pad+x+i-1])
		}
		_, centre, _ := sort3(middle[0], middle[1], middle[2])
		_, dst[x], _ = sort3(max(low[0], low[1], low[2]), centre, min(high[0], high[1], high[2]))
	}
}

// smoother returns a pass that flattens each surface, by less where the measurement is sharp.
func (m *Matcher) smoother(dst, src *plane.Plane) func(*scratch, int) {
	return func(_ *scratch, y int) {
		m.run.smooth(0, m.width, dst.Row(y), m.cells.anchor.Row(y), m.cells.weight.Row(y), src.Line(y-1), src.Line(y), src.Line(y+1),
			tu("bend", 118), tu("slope", 315), tu("stiff", 9), tu("stiffV", 20))
		dst.Seal(y, 2)
	}
}

//saddle:kernel int16
func smooth(from, to int, dst, anchor, weight, above, here, below []int16, bend, slope, stiff, stiffV int16) {
	for x := from; x < to; x++ {
		d := here[pad+x]
		force, mass := weight[x]*clamp(anchor[x]-d, 4*unit), weight[x]+1
		pairs := [2][2]int16{{here[pad+x-1], here[pad+x+1]}, {above[pad+x], below[pad+x]}}
		for axis, pair := range pairs {
			k := [2]int16{stiff, stiffV}[axis]
			if curvature := pair[0] - d + pair[1] - d; lane.Abs(curvature) < bend && lane.AbsDiff(pair[0], pair[1]) < slope {
				force, mass = force+k*curvature, mass+3*k
			}
		}
		dst[x] = d + quotient(force, mass)
	}
}
