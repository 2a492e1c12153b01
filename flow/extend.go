package flow

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/plane"
)

// blockLevel is the level whose pixels are the blocks that planes are fitted to.
const blockLevel = 4

const (
	// A block's weight falls to blockLink with each step away from it. It also halves at each
	// edgeHalving of contrast on the way, up to mostHalvings times a step.
	blockLink    = 0.75
	edgeHalving  = 5 << greyBits
	mostHalvings = 6
	// flatness is the spread of positions, in blocks squared, below which a plane loses its slope.
	flatness = 0.3
)

// The moments are weighted sums over blocks, of their positions x and y and their vectors u and v.
const (
	sumOne = iota
	sumX
	sumY
	sumXX
	sumXY
	sumYY
	sumU // followed by its products with x and y
	sumV = sumU + 3
	// momentLanes rounds their count up to whole vectors.
	momentLanes = 16
)

// An extension continues the trusted vectors into the holes. It gives each block the value of a plane
// fitted to the blocks around it, weighted by their distance and the image edges on the way.
type extension struct {
	moments     []float32
	right, down []float32 // the share of weight that passes from a block to its neighbour
}

func newExtension(blocks grid) extension {
	count := blocks.width * blocks.height
	return extension{make([]float32, count*momentLanes), make([]float32, count), make([]float32, count)}
}

// extend replaces the vectors of s, and their weights by a trust. Grey is the picture of the same size.
func (e *extension) extend(w *worker, s *ratedField, grey *plane.Plane) {
	left, top := 0.25-float32(s.width)/2, 0.25-float32(s.height)/2 // small coordinates keep sums precise
	for row := range s.height {
		y, at := top+float32(row), row*s.width
		w.run.links(0, s.width, e.right[at:], e.down[at:], grey.Row(row), grey.Row(row+1))
		us, vs, weights := s.u.Row(row), s.v.Row(row), s.trust.Row(row)
		for column, weight := range weights[:s.width] {
			// Blocks with few trusted pixels are often false, and count for very little. The small
			// additions keep sums above zero, and clear of denormals.
			share := float32(weight) / 256
			k, x := times(share*share, share*share)+1e-15, left+float32(column)
			u, v := k*(float32(us[column])+0.01), k*(float32(vs[column])+0.01)
			*(*[sumV + 3]float32)(e.moments[(at+column)*momentLanes:]) = [...]float32{k, k * x, k * y, k * x * x, k * x * y, k * y * y, u, u * x, u * y, v, v * x, v * y}
		}
		w.run.diffuse(0, momentLanes, e.moments[at*momentLanes:], e.right[at:], s.width, 1)
	}
	for column := range s.width {
		w.run.diffuse(0, momentLanes, e.moments[column*momentLanes:], e.down[column:], s.height, s.width)
	}
	for row := range s.height {
		u, v, trust := s.u.Row(row), s.v.Row(row), s.trust.Row(row)
		for column := range s.width {
			sums := e.moments[(row*s.width+column)*momentLanes:][:momentLanes]
			u[column], v[column] = fitPlanes(sums, left+float32(column), top+float32(row))
			trust[column] = planeTrust(sums[sumOne])
		}
	}
}

// planeTrust tells a chooser how much weight a plane rests on, as a logarithm that is 0 for a half-trusted block.
func planeTrust(weight float32) int16 {
	const halfTrusted, doubling = 1 << 24, 1 << 23
	return int16((int32(math.Float32bits(weight)) - int32(math.Float32bits(halfTrusted))) / (doubling / (one / 2)))
}

// fitPlanes returns the value at x, y of the least-squares planes through u and v.
func fitPlanes(sums []float32, x, y float32) (u, v int16) {
	scale := 1 / sums[sumOne]
	meanX, meanY := times(scale, sums[sumX]), times(scale, sums[sumY])
	// The ridge flattens planes that few blocks support. It also outweighs the rounding of the sums.
	ridge := flatness + times(1e-5*scale, sums[sumXX]+sums[sumYY])
	xx, yy := cross(scale, sums[sumXX], meanX, meanX)+ridge, cross(scale, sums[sumYY], meanY, meanY)+ridge
	xy := cross(scale, sums[sumXY], meanX, meanY)
	inverse := 1 / cross(xx, yy, xy, xy)
	alongX, alongY := inverse*cross(yy, x-meanX, xy, y-meanY), inverse*cross(xx, y-meanY, xy, x-meanX)
	own := 1 - dot(alongX, meanX, alongY, meanY)
	u = saturated(int(lane.Round(scale * (times(own, sums[sumU]) + dot(alongX, sums[sumU+1], alongY, sums[sumU+2])))))
	v = saturated(int(lane.Round(scale * (times(own, sums[sumV]) + dot(alongX, sums[sumV+1], alongY, sums[sumV+2])))))
	return u, v
}

// link halves a float by lowering its exponent, and is linear between whole halvings.
func link(contrast int16) float32 {
	const halving = 1 << 23
	steps := int32(min(lane.Abs(contrast), mostHalvings*edgeHalving))
	return math.Float32frombits(math.Float32bits(blockLink) - uint32(steps)*(halving/edgeHalving))
}

//saddle:kernel float32
func links(from, to int, right, down []float32, here, below []int16) {
	for x := from; x < to; x++ {
		right[x], down[x] = link(here[x+1]-here[x]), link(below[x]-here[x])
	}
}

// diffuse adds to each block of a line the moments of the others, times the links between them. The
// lanes are the moments.
//
//saddle:kernel float32
func diffuse(from, to int, moments, links []float32, count, step int) {
	for x := from; x < to; x++ {
		sum := moments[x]
		for i := range count - 1 {
			sum = moments[(i+1)*step*momentLanes+x] + times(links[i*step], sum)
			moments[(i+1)*step*momentLanes+x] = sum
		}
		for back := range count - 1 {
			i := count - 2 - back
			share := links[i*step]
			sum = dot(1-times(share, share), moments[i*step*momentLanes+x], share, sum)
			moments[i*step*momentLanes+x] = sum
		}
	}
}
