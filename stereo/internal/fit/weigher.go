package main

import (
	"math"
	"math/rand/v2"

	"github.com/saddle-vision/saddle/internal/network/perceptron"
	"github.com/saddle-vision/saddle/stereo/internal/match"
)

// A weigher is fitted through the surface: the error of the planes is carried back along the sweeps
// of ../match/surface.go, which this file repeats in float64.

// moments are the weighted sums of 1, x, x², d, xd, y, xy, y² and yd.
type moments [9]float64

func (m *moments) addScaled(other *moments, factor float64) {
	m[0], m[1], m[2] = m[0]+other[0]*factor, m[1]+other[1]*factor, m[2]+other[2]*factor
	m[3], m[4], m[5] = m[3]+other[3]*factor, m[4]+other[4]*factor, m[5]+other[5]*factor
	m[6], m[7], m[8] = m[6]+other[6]*factor, m[7]+other[7]*factor, m[8]+other[8]*factor
}

func (m *moments) dot(o *moments) float64 {
	return m[0]*o[0] + m[1]*o[1] + m[2]*o[2] + m[3]*o[3] + m[4]*o[4] + m[5]*o[5] + m[6]*o[6] + m[7]*o[7] + m[8]*o[8]
}

func momentsAt(x, y, d float64) moments {
	return moments{1, x, x * x, d, x * d, y, x * y, y * y, y * d}
}

// A sweep passes messages along all rows, or all columns, in both directions.
type sweep struct {
	lines, length, lineStep, step int
	own                           []moments
	sent                          [2][]moments // by each cell, forwards and backwards
	ties, tieErrors               []float64    // to the next cell; the errors are by the logarithm to base e
}

// each visits the lines in both directions. The tie from cell i to i+step is at i+toTie.
func (s *sweep) each(visit func(sent []moments, first, last, step, toTie int)) {
	for line := range s.lines {
		first, last := line*s.lineStep, line*s.lineStep+(s.length-1)*s.step
		visit(s.sent[0], first, last, s.step, 0)
		visit(s.sent[1], last, first, -s.step, -s.step)
	}
}

func (s *sweep) forward(sums []moments) {
	copy(sums, s.own)
	s.each(func(sent []moments, first, last, step, toTie int) {
		sent[first] = s.own[first]
		for i := first; i != last; i += step {
			share := s.ties[i+toTie] / (s.ties[i+toTie] + sent[i][0])
			sent[i+step] = s.own[i+step]
			sent[i+step].addScaled(&sent[i], share)
			sums[i+step].addScaled(&sent[i], share)
		}
	})
}

// backward turns the errors of the sums into those of the own moments and of the ties.
func (s *sweep) backward(ownErrors, errors []moments) {
	copy(ownErrors, errors)
	clear(s.tieErrors)
	s.each(func(sent []moments, first, last, step, toTie int) {
		var ofSent moments
		for i := last - step; i != first-step; i -= step {
			ofMessage := ofSent
			ofMessage.addScaled(&errors[i+step], 1)
			tie, precision := s.ties[i+toTie], sent[i][0]
			share := tie / (tie + precision)
			ofShare := ofMessage.dot(&sent[i]) * share / (tie + precision)
			s.tieErrors[i+toTie] += ofShare * precision
			ofSent = moments{-ofShare}
			ofSent.addScaled(&ofMessage, share)
			ownErrors[i].addScaled(&ofSent, 1)
		}
	})
}

// fitPlane returns the plane's disparity at x, y, and its derivative by each moment.
func fitPlane(m *moments, x, y float64) (d float64, derivative moments) {
	r := 1 / m[0]
	mx, md, my := m[1]*r, m[3]*r, m[5]*r
	xx, xy, yy := m[2]*r-mx*mx+match.RidgeAcross, m[6]*r-mx*my, m[7]*r-my*my+match.RidgeDown
	inverse := 1 / (xx*yy - xy*xy)
	solve := func(a, b float64) (float64, float64) { return (yy*a - xy*b) * inverse, (xx*b - xy*a) * inverse }
	slopeX, slopeY := solve(m[4]*r-mx*md, m[8]*r-my*md)
	base := md - slopeX*mx - slopeY*my
	// With the normal equations Mθ = b and v = M⁻¹(1, x, y), the change of d is v·(δb − δM θ).
	vx, vy := solve((x-mx)*r, (y-my)*r)
	v := r - vx*mx - vy*my
	return base + slopeX*x + slopeY*y, moments{
		-v*base - match.RidgeAcross*vx*slopeX - match.RidgeDown*vy*slopeY, -v*slopeX - vx*base, -vx * slopeX, v, vx,
		-v*slopeY - vy*base, -vx*slopeY - vy*slopeX, -vy * slopeY, vy,
	}
}

// surfaceLoss rises steeply up to the tolerance and then ever less, so that hopeless cells do not rule.
func surfaceLoss(miss float64) (loss, slope float64) {
	const fine, coarse = 0.3, 1.5 // pixels
	a, b := miss*miss+fine*fine, miss*miss+coarse*coarse
	return 0.075*math.Log(a/(fine*fine)) + miss*miss/b, 0.15*miss/a + 2*miss*coarse*coarse/(b*b)
}

// surfaceFit is the workspace for grids of up to a number of cells.
type surfaceFit struct {
	across, down sweep
	sums, errors []moments
	apart        []float32 // each cell's row and the next; taken as given
}

func newSurfaceFit(cells int) *surfaceFit {
	field := func() []moments { return make([]moments, cells) }
	newSweep := func() sweep {
		return sweep{own: field(), sent: [2][]moments{field(), field()}, ties: make([]float64, cells), tieErrors: make([]float64, cells)}
	}
	return &surfaceFit{newSweep(), newSweep(), field(), field(), make([]float32, cells)}
}

// exp2 is linear between powers of two, as the matcher's is.
func exp2(v float32) float64 {
	return float64(math.Float32frombits(uint32(int32(v*(1<<23)) + 127<<23)))
}

// loss returns a grid's mean loss. It reads the outputs and writes their errors, as [output][stride].
func (f *surfaceFit) loss(g *grid, outputs, errors []float32, stride int) (loss float64) {
	n := g.width * g.height
	f.across.lines, f.across.length, f.across.lineStep, f.across.step = g.height, g.width, g.width, 1
	f.down.lines, f.down.length, f.down.lineStep, f.down.step = g.width, g.height, 1, g.width
	output := func(which, i int) float32 { return outputs[which*stride+min(i, n-1)] }
	cells := func(visit func(i int, x, y float64)) {
		for y := range g.height {
			for x := range g.width {
				visit(y*g.width+x, float64(x), float64(y))
			}
		}
	}
	measured := func(i int) float64 {
		return float64(g.candidates[0][i])/match.Unit + float64(output(match.Correction, i))
	}
	cells(func(i int, x, y float64) {
		at := momentsAt(x, y, measured(i))
		f.across.own[i] = moments{}
		f.across.own[i].addScaled(&at, exp2(output(match.Precision, i)))
		f.across.ties[i] = exp2(output(match.TieRight, i) + output(match.TieLeft, i+1))
	})
	f.across.forward(f.down.own[:n])
	mean := func(i int) float32 { return float32(f.down.own[i][3] / f.down.own[i][0]) }
	for i := range n - g.width {
		below := i + g.width
		f.apart[i] = match.Disagreement(mean(i), mean(below))
		tie := output(match.TieDown, i) + output(match.TieUp, below) - f.apart[i]*(output(match.YieldDown, i)+output(match.YieldUp, below))
		f.down.ties[i] = exp2(min(max(tie, -31), 31))
	}
	f.down.forward(f.sums[:n])
	cells(func(i int, x, y float64) {
		f.errors[i] = moments{}
		if g.weights[i] > 0 {
			d, derivative := fitPlane(&f.sums[i], x, y)
			own, slope := surfaceLoss(d - float64(g.truth[i]))
			loss += own * float64(g.weights[i])
			f.errors[i].addScaled(&derivative, slope*float64(g.weights[i]))
		}
	})
	f.down.backward(f.sums[:n], f.errors)
	f.across.backward(f.errors[:n], f.sums)
	clear(errors)
	cells(func(i int, x, y float64) {
		e, own := &f.errors[i], &f.across.own[i]
		errors[match.Precision*stride+i] = float32(math.Ln2 * e.dot(own))
		errors[match.Correction*stride+i] = float32(own[0] * (e[3] + x*e[4] + y*e[8]))
		across, down := float32(math.Ln2*f.across.tieErrors[i]), float32(math.Ln2*f.down.tieErrors[i])
		errors[match.TieRight*stride+i], errors[match.TieDown*stride+i] = across, down
		errors[match.TieLeft*stride+min(i+1, n-1)] += across
		errors[match.YieldDown*stride+i] = -down * f.apart[i]
		errors[match.YieldUp*stride+min(i+g.width, n-1)] -= down * f.apart[i]
		errors[match.TieUp*stride+min(i+g.width, n-1)] += down
	})
	return loss
}

// fitWeigher takes steps of a few grids each.
func fitWeigher(rng *rand.Rand, p *perceptron.Perceptron, grids []*grid, steps int) {
	const gridsAStep, rate = 2, 0.008
	stride := 0
	for _, g := range grids {
		stride = max(stride, g.stride)
	}
	f, passes := newSurfaceFit(stride), make([]perceptron.Activations, stride/chunk)
	for i := range passes {
		passes[i] = p.NewActivations()
	}
	const count = weigherUnits
	outputs, errors, ofChunk := make([]float32, count*stride), make([]float32, count*stride), make([]float32, count*chunk)
	progress := newProgress(steps)
	for range steps {
		for range gridsAStep {
			g := grids[rng.IntN(len(grids))]
			for c, a := range passes[:g.stride/chunk] {
				p.Load(a, g.inputs[c*chunk:], g.stride)
				results := p.Forward(a)
				for k := range count {
					copy(outputs[k*stride+c*chunk:][:chunk], results[k*chunk:])
				}
			}
			progress.add(f.loss(g, outputs, errors, stride))
			for c, a := range passes[:g.stride/chunk] {
				for k := range count {
					for s, e := range errors[k*stride+c*chunk:][:chunk] {
						ofChunk[k*chunk+s] = restrained(e, outputs[k*stride+c*chunk+s])
					}
				}
				p.Backward(a, ofChunk)
			}
		}
		p.Step(steps, rate)
		progress.step()
	}
}

// restrained limits an output's error, as a lone measurement can carry a whole wall, and keeps the
// output away from its bounds.
func restrained(e, output float32) float32 {
	const (
		most       = 2e-3     // the error of about twenty cells' loss
		free, pull = 12, 1e-6 // beyond ±free, of a bound of 16, an output is pulled back
	)
	if e > most {
		e = most
	} else if e < -most {
		e = -most
	} else if e < 1e-14 && e > -1e-14 {
		e = 0
	}
	if output > free {
		e += pull * (output - free)
	} else if output < -free {
		e += pull * (output + free)
	}
	return e
}
