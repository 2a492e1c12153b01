package papers

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/saddle-vision/saddle/solver"
)

// sectors has three labels around the centre, whose boundaries leave it at the given angles in degrees.
// A square in the middle has no costs.
func sectors(size int, angles [3]float64) solver.Problem {
	r := solver.Regularizer{Kind: solver.Envelope, Weight: 1}
	return square(size, 3, r, func(x, y float64, _ *rand.Rand, costs []float64) {
		if blank(x, y) {
			return
		}
		sector, _ := slices.BinarySearch(angles[:], 180+math.Atan2(y, x)*180/math.Pi)
		costs[(sector+1)%3], costs[(sector+2)%3] = 2, 2 // the ℓ1 distance between primary colours
	})
}

func blank(x, y float64) bool { return max(math.Abs(x), math.Abs(y)) < 0.6 }

func tripleJunction(l *lab, size int) {
	options := solver.Options{Method: solver.DouglasRachford, Gap: 1e-4, Rounding: solver.FirstMaximum}
	even := sectors(size, [3]float64{90, 210, 330})
	envelope, euclidean := l.solve(even, options), l.solve(under(even, solver.PottsEuclidean), options)
	l.percent("Nearly binary pixels, envelope", "97.6%", nearlyBinary(even, envelope))
	l.percent("Nearly binary pixels, Euclidean", "88.6%", nearlyBinary(even, euclidean))
	l.percent("Pixels that the two label differently", "almost none", differing(envelope.Labels, euclidean.Labels))
	l.draw("envelope", even, envelope)
	l.draw("euclidean", even, euclidean)

	tee := sectors(size, [3]float64{0, 90, 180})
	bent := l.solve(tee, options)
	l.draw("tee", tee, bent)
	for _, c := range []struct {
		name   string
		angles []float64
	}{{"even sectors", junctionAngles(envelope.Labels, size)}, {"sectors of 90°, 90° and 180°", junctionAngles(bent.Labels, size)}} {
		l.note("Least angle at the junction, "+c.name, "120°", "%.0f°", slices.Min(c.angles))
		l.note("Largest angle, "+c.name, "120°", "%.0f°", slices.Max(c.angles))
	}
}

// nearlyBinary is the share of pixels within 0.05 of a corner of the simplex.
func nearlyBinary(p solver.Problem, r *solver.Result) float64 {
	count := 0
	for _, share := range r.Relaxed {
		if share > 0.95 {
			count++
		}
	}
	return float64(count) / float64(p.Width*p.Height)
}

func differing(a, b []int32) float64 {
	count := 0
	for i := range a {
		if a[i] != b[i] {
			count++
		}
	}
	return float64(count) / float64(len(a))
}

// junctionAngles fits a line to each of the three boundaries in the square without costs, and returns
// the angles between them in degrees.
func junctionAngles(labels []int32, size int) (angles []float64) {
	var boundaries [3][]complex128 // numbered by the label that is on neither side
	for i := range size * (size - 1) {
		if x, y := coordinate(i%size, size), coordinate(i/size, size); blank(x, y) {
			for _, neighbour := range []int32{labels[i+1], labels[i+size]} {
				if absent := 3 - labels[i] - neighbour; neighbour != labels[i] {
					boundaries[absent] = append(boundaries[absent], complex(x, y))
				}
			}
		}
	}
	var middles, rays [3]complex128
	for b, points := range boundaries {
		for _, point := range points {
			middles[b] += point / complex(float64(len(points)), 0)
		}
		for _, point := range points {
			rays[b] += (point - middles[b]) * (point - middles[b]) // squares agree on opposite directions
		}
	}
	for b := range rays {
		outwards := middles[b] - (middles[0]+middles[1]+middles[2])/3
		if rays[b] = cmplx.Sqrt(rays[b]); real(rays[b]/outwards) < 0 {
			rays[b] = -rays[b]
		}
	}
	for b := range rays {
		angles = append(angles, math.Abs(cmplx.Phase(rays[b]/rays[(b+1)%3]))*180/math.Pi)
	}
	return angles
}
