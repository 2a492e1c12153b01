package segment

import "encoding/binary"

// axes are brightness and two opponent colours, the latter stretched: shading changes a surface's
// brightness more than its hue.
var axes = [3]rgb{{0.25, 0.5, 0.25}, {1.5, 0, -1.5}, {-0.75, 1.5, -0.75}}

// leastCovariance is a variance of 9 along each of the axes. Every fitted Gaussian is widened by it.
var leastCovariance = [3]rgb{{11, 8, 9}, {8, 10, 8}, {9, 8, 11}}

const (
	mixtureSamples    = 1024 // cells that a class's colours are fitted to
	mixtureComponents = 5    // Gaussians, as in GrabCut
	mixtureRefits     = 2    // rounds of assigning the samples and fitting again
)

// moments are the sums from which the mean and covariance of a group of colours follow.
type moments struct{ n, r, g, b, rr, gg, bb, rg, rb, gb uint32 }

func (m *moments) add(r, g, b uint32) {
	m.n, m.r, m.g, m.b = m.n+1, m.r+r, m.g+g, m.b+b
	m.rr, m.gg, m.bb = m.rr+r*r, m.gg+g*g, m.bb+b*b
	m.rg, m.rb, m.gb = m.rg+r*g, m.rb+r*b, m.gb+g*b
}

// gaussian has the number of colours as its weight.
func (m *moments) gaussian() gaussian {
	n := float64(max(m.n, 1))
	g := gaussian{weight: float64(m.n), mean: rgb{float64(m.r) / n, float64(m.g) / n, float64(m.b) / n}}
	for i, row := range [3][3]uint32{{m.rr, m.rg, m.rb}, {m.rg, m.gg, m.gb}, {m.rb, m.gb, m.bb}} {
		for j, sum := range row {
			g.covariance[i][j] = float64(sum)/n - g.mean[i]*g.mean[j]
		}
	}
	return g
}

func (g *gaussian) scatter() float64 {
	return g.covariance[0][0] + g.covariance[1][1] + g.covariance[2][2]
}

func (g *gaussian) varianceAlong(axis rgb) float64 {
	return axis.dot(rgb{g.covariance[0].dot(axis), g.covariance[1].dot(axis), g.covariance[2].dot(axis)})
}

// sample is a bounded number of a grid's colours, in groups. Fitting to it takes the same time for
// every size of image.
type sample struct {
	kernels  kernels
	capacity int // at most 65536, for the sake of the moments
	size     int
	colors   []uint8 // [channel][i]
	cells    []int32 // where each colour is from
	group    []uint8
	moments  [MaxClasses]moments
}

func newSample(k kernels, capacity int) *sample {
	return &sample{kernels: k, capacity: capacity, colors: make([]uint8, 3*capacity), cells: make([]int32, capacity), group: make([]uint8, capacity)}
}

// draw takes cells in proportion to their weights, at even steps, and puts them all in group 0.
func (s *sample) draw(g *grid, weights []uint8) {
	var sum int64
	for at := 0; at < len(weights); at += 8 {
		sum += sumOfEight(weights[at:])
	}
	s.size = 0
	due, scale := sum/2, int64(s.capacity)
	for at := 0; at < len(weights); at += 8 {
		if all := sumOfEight(weights[at:]) * scale; all <= due {
			due -= all
			continue
		}
		for i, w := range weights[at:min(at+8, len(weights))] {
			for due -= int64(w) * scale; due < 0; due += sum {
				s.take(g, (at+i)%g.width, (at+i)/g.width)
			}
		}
	}
	s.unite()
}

// sumOfEight adds the first eight values, or as many as there are.
func sumOfEight(values []uint8) (sum int64) {
	if len(values) < 8 {
		for _, v := range values {
			sum += int64(v)
		}
		return sum
	}
	const even = 0x00ff00ff00ff00ff
	word := binary.LittleEndian.Uint64(values)
	return int64((word&even + word>>8&even) * 0x0001000100010001 >> 48)
}

func (s *sample) take(g *grid, x, y int) {
	color := g.row(y)[x:]
	s.cells[s.size] = int32(y*g.width + x)
	s.add(color[0], color[g.stride], color[2*g.stride])
}

func (s *sample) add(r, g, b uint8) {
	s.colors[s.size], s.colors[s.capacity+s.size], s.colors[2*s.capacity+s.size] = r, g, b
	s.size++
}

// unite puts all colours in group 0.
func (s *sample) unite() {
	clear(s.group)
	s.sum()
}

// sum brings the moments up to date with the groups.
func (s *sample) sum() {
	clear(s.moments[:])
	r, g, b := s.colors[:s.size], s.colors[s.capacity:][:s.size], s.colors[2*s.capacity:][:s.size]
	for i, group := range s.group[:s.size] {
		s.moments[group].add(uint32(r[i]), uint32(g[i]), uint32(b[i]))
	}
}

// regroup puts each colour with the Gaussian that explains it best.
func (s *sample) regroup(terms []float32) {
	s.kernels.bestComponent(0, s.size, s.group, s.colors, s.capacity, terms, len(terms)/termCount)
	s.sum()
}

// split cuts the group with the most scatter along one of the directions at its mean, and moves one
// part to an empty group. It reports false if no group varies by more than leastVariance.
func (s *sample) split(empty int, directions []rgb, leastVariance float64) bool {
	var widest uint8
	var direction rgb
	var scatter, middle float64
	for group := range s.moments {
		if s.moments[group].n == 0 {
			continue
		}
		g := s.moments[group].gaussian()
		for _, d := range directions {
			if variance := g.varianceAlong(d); variance > leastVariance && g.weight*variance > scatter {
				widest, direction, scatter, middle = uint8(group), d, g.weight*variance, g.mean.dot(d)
			}
		}
	}
	if scatter == 0 {
		return false
	}
	s.kernels.moveBeyond(0, s.size, s.group, s.colors, s.capacity, widest, uint8(empty),
		float32(direction[0]), float32(direction[1]), float32(direction[2]), float32(middle))
	s.sum()
	return true
}

// fit describes the cells with the given weights by a mixture of Gaussians.
func (s *sample) fit(m *mixture, g *grid, weights []uint8) {
	s.draw(g, weights)
	s.cluster(m)
}

// cluster describes the colours, all in group 0, by a mixture of Gaussians.
func (s *sample) cluster(m *mixture) {
	for group := 1; group < mixtureComponents && s.split(group, axes[:], 1); group++ {
	}
	s.describe(m)
	for range mixtureRefits {
		s.regroup(m.terms[:m.count*termCount])
		s.describe(m)
	}
}

func (s *sample) describe(m *mixture) {
	m.count = 0
	for group := range mixtureComponents {
		g := s.moments[group].gaussian()
		if g.weight == 0 {
			continue
		}
		g.weight /= float64(s.size)
		for i, row := range leastCovariance {
			for j, least := range row {
				g.covariance[i][j] += least
			}
		}
		m.add(g)
	}
}

// moveBeyond moves the colours of one group that lie beyond a plane to another.
//
//saddle:kernel float32
func moveBeyond(from, to int, groups, colors []uint8, stride int, old, moved uint8, r, g, b, offset float32) {
	for x := from; x < to; x++ {
		group := int32(groups[x])
		if group == int32(old) && r*float32(colors[x])+g*float32(colors[stride+x])+b*float32(colors[2*stride+x]) > offset {
			group = int32(moved)
		}
		groups[x] = uint8(group)
	}
}
