package match

import "github.com/saddle-vision/saddle/internal/kernel/plane"

func (m *Matcher) filterMedian(dst, src *plane.Plane, y int) {
	m.run.median(0, dst.Width, dst.Row(y), src.Line(y-1), src.Line(y), src.Line(y+1))
	dst.Seal(y, pad)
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
