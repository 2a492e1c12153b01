package segment

import (
	"image/color"
	"math"
)

const (
	maxComponents = 8 // Gaussians in a class, as the model file allows
	// termCount numbers describe a Gaussian to the kernels: its mean, the lower triangle of the
	// matrix that whitens it, and its cost at the mean.
	termCount = 10
)

// rgb is a colour with channels from 0 to 255, or a direction among colours.
type rgb [3]float64

func (a rgb) dot(b rgb) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

func (a rgb) distance(b rgb) float64 {
	d := rgb{a[0] - b[0], a[1] - b[1], a[2] - b[2]}
	return math.Sqrt(d.dot(d))
}

func rgbOf(c color.RGBA) rgb { return rgb{float64(c.R), float64(c.G), float64(c.B)} }

// gaussian is one component of a class's colours.
type gaussian struct {
	weight     float64
	mean       rgb
	covariance [3]rgb
}

func roundGaussian(mean rgb, variance float64) gaussian {
	return gaussian{1, mean, [3]rgb{{variance, 0, 0}, {0, variance, 0}, {0, 0, variance}}}
}

// terms inverts the Cholesky factor of the covariance. Where there is none, some term is not finite.
func (g *gaussian) terms() [termCount]float32 {
	c := &g.covariance
	l00 := math.Sqrt(c[0][0])
	l10, l20 := c[1][0]/l00, c[2][0]/l00
	l11 := math.Sqrt(c[1][1] - l10*l10)
	l21 := (c[2][1] - l20*l10) / l11
	l22 := math.Sqrt(c[2][2] - l20*l20 - l21*l21)
	const half = math.Sqrt2 / 2 // of the squared length
	var terms [termCount]float32
	for i, term := range [termCount]float64{
		g.mean[0], g.mean[1], g.mean[2],
		half / l00,
		-half * l10 / (l00 * l11), half / l11,
		half * (l10*l21 - l11*l20) / (l00 * l11 * l22), -half * l21 / (l11 * l22), half / l22,
		math.Log(l00 * l11 * l22 / g.weight),
	} {
		terms[i] = float32(term)
	}
	return terms
}

// mixture describes the colours of a class. A class that was never seen has no components.
type mixture struct {
	count      int
	components [maxComponents]gaussian
	terms      [maxComponents * termCount]float32
}

func (m *mixture) add(g gaussian) {
	terms := g.terms()
	copy(m.terms[m.count*termCount:], terms[:])
	m.components[m.count] = g
	m.count++
}

func (m *mixture) set(g gaussian) {
	m.count = 0
	m.add(g)
}

// widened returns the mixture as it is seen in both shade and sun.
func (m *mixture) widened() (wide mixture) {
	for _, g := range m.components[:m.count] {
		for i := range 3 {
			for j := range 3 {
				g.covariance[i][j] += exposureJitter * exposureJitter * g.mean[i] * g.mean[j]
			}
		}
		wide.add(g)
	}
	return wide
}

// setPlainColors gives each class one colour, with a spread that leaves doubt only midway between two.
func setPlainColors(mixtures []mixture, colors []color.RGBA) {
	_, _, nearest := nearestColors(colors)
	for i, c := range colors {
		mixtures[i].set(roundGaussian(rgbOf(c), nearest*nearest/64))
	}
}

func nearestColors(colors []color.RGBA) (first, second int, distance float64) {
	distance = math.Inf(1)
	for j := range colors {
		for i := range j {
			if d := rgbOf(colors[i]).distance(rgbOf(colors[j])); d < distance {
				first, second, distance = i, j, d
			}
		}
	}
	return first, second, distance
}

// mixtureCost is the cost of each colour under its best component, or outlier if that is less.
//
//saddle:kernel float32
func mixtureCost(from, to int, dst []float32, colors []uint8, stride int, terms []float32, components int, outlier float32) {
	for x := from; x < to; x++ {
		r, g, b := float32(colors[x]), float32(colors[stride+x]), float32(colors[2*stride+x])
		least := outlier
		for i := range components {
			least = min(least, gaussianCost(r, g, b, terms, i*termCount))
		}
		dst[x] = least
	}
}

// bestComponent finds the component of least cost for each colour.
//
//saddle:kernel float32
func bestComponent(from, to int, dst, colors []uint8, stride int, terms []float32, components int) {
	for x := from; x < to; x++ {
		r, g, b := float32(colors[x]), float32(colors[stride+x]), float32(colors[2*stride+x])
		least, best := float32(unbounded), int32(0)
		for i := range components {
			cost := gaussianCost(r, g, b, terms, i*termCount)
			if cost < least {
				least, best = cost, int32(i)
			}
		}
		dst[x] = uint8(best)
	}
}

func gaussianCost(red, green, blue float32, terms []float32, at int) float32 {
	r, g, b := red-terms[at], green-terms[at+1], blue-terms[at+2]
	u := r * terms[at+3]
	v := r*terms[at+4] + g*terms[at+5]
	w := r*terms[at+6] + g*terms[at+7] + b*terms[at+8]
	return terms[at+9] + u*u + v*v + w*w
}
