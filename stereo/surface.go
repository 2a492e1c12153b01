package stereo

import (
	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/plane"
)

// medianRow removes stray cells from the filled map.
func (m *Matcher) medianRow(_ *scratch, y int) {
	m.filterMedian(m.cells.disparity, m.spare, y)
	copy(m.anchor.Line(y), m.cells.disparity.Line(y))
}

func (m *Matcher) filterMedian(dst, src *plane.Plane, y int) {
	m.run.median(0, dst.Width, dst.Row(y), src.Line(y-1), src.Line(y), src.Line(y+1))
	dst.Seal(y, reach)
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

// planar tells whether three evenly spaced disparities lie nearly on a line that is not too steep.
func planar(before, here, after, mostBend, steepest int16) bool {
	return lane.AbsDiff(before-here, here-after) < mostBend && lane.AbsDiff(before, after) < steepest
}

// smoother returns a pass that unbends each surface, by less where the measurement is sharp.
func (m *Matcher) smoother(dst, src *plane.Plane) func(*scratch, int) {
	return func(_ *scratch, y int) {
		m.run.smooth(0, m.width, dst.Row(y), m.anchor.Row(y), m.weight.Row(y), src.Line(y-1), src.Line(y), src.Line(y+1), m.nearest())
		dst.Seal(y, reach)
	}
}

//saddle:kernel int16
func smooth(from, to int, dst, anchor, weight, above, here, below []int16, nearest int16) {
	for x := from; x < to; x++ {
		d := here[pad+x]
		force, mass := weight[x]*clamp(anchor[x]-d, 4*unit), weight[x]+1
		for axis, pair := range [2][2]int16{{here[pad+x-1], here[pad+x+1]}, {above[pad+x], below[pad+x]}} {
			if stiffness := [2]int16{11, 32}[axis]; planar(pair[0], d, pair[1], unit*13/4, 10*unit) {
				force, mass = force+stiffness*(pair[0]-d+pair[1]-d), mass+3*stiffness
			}
		}
		dst[x] = min(max(d+quotient(force, mass), 0), nearest)
	}
}
