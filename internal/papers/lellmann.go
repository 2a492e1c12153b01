package papers

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/saddle-vision/saddle/internal/metric"
	"github.com/saddle-vision/saddle/solver"
)

func fourColours(l *lab, size int) {
	p, iterations := FourColours(size), map[solver.Method]float64{}
	for _, method := range []solver.Method{solver.PrimalDual, solver.DouglasRachford, solver.ADMMEcksteinBertsekas} {
		begin := time.Now()
		result := l.solve(p, solver.Options{Method: method, Gap: 1e-4})
		iterations[method] = float64(result.Iterations)
		l.note(fmt.Sprintf("`%s`, iterations to a gap of 1e-4", method), "", "%.0f", iterations[method])
		l.note(fmt.Sprintf("`%s`, time", method), "", "%.2f s", time.Since(begin).Seconds())
		if method == solver.DouglasRachford {
			l.note("Douglas-Rachford's iterations over primal-dual's", "about 1/3", "%.2f", iterations[method]/iterations[solver.PrimalDual])
			l.percent("Energy added by rounding", "5.64%", aboveRelaxed(result))
			l.draw("labels", p, result)
		}
	}
	slow := l.solve(p, solver.Options{Method: solver.Nesterov, Iterations: 2000})
	l.note("`nesterov`, gap after 2000 iterations", "about 1e-3", "%.1e", slow.Gap())
	l.note("Its a priori bound over that gap", "7", "%.1f", slow.APrioriBound/(slow.RelaxedEnergy-slow.LowerBound))
}

// sectors has three labels around the centre, whose boundaries leave it at the given angles in degrees.
// A square in the middle has no costs.
func sectors(size int, angles [3]float64) solver.Problem {
	r := solver.Regularizer{Kind: solver.Envelope, Weight: 1}
	return square(size, 3, r, func(x, y float64, _ *rand.Rand, costs []float64) {
		if max(math.Abs(x), math.Abs(y)) < 0.6 {
			return
		}
		sector, _ := slices.BinarySearch(angles[:], 180+math.Atan2(y, x)*180/math.Pi)
		costs[(sector+1)%3], costs[(sector+2)%3] = 2, 2 // the ℓ1 distance between primary colours
	})
}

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

// junctionAngles measures three labels' shares of a disc around the corner where they meet, in degrees.
func junctionAngles(labels []int32, size int) []float64 {
	var centreX, centreY float64
	for i := range size * (size - 1) {
		if i%size < size-1 && 1<<labels[i]|1<<labels[i+1]|1<<labels[i+size]|1<<labels[i+size+1] == 0b111 {
			centreX, centreY = float64(i%size)+0.5, float64(i/size)+0.5
		}
	}
	angles, area := make([]float64, 3), 0.0
	for i, label := range labels {
		if math.Hypot(float64(i%size)-centreX, float64(i/size)-centreY) < float64(size)/8 {
			angles[label] += 360
			area++
		}
	}
	for label := range angles {
		angles[label] /= area
	}
	return angles
}

// rounding denoises and inpaints shaded shapes with 64 greys, under the metric of the paper's Figure 7.
func rounding(l *lab, size int) {
	const greys = 64
	r := solver.Regularizer{Kind: solver.Euclidean, Weight: 0.1, Metric: metric.Table(greys, func(i, j int) float64 {
		return math.Sqrt2 / 8 * min(math.Abs(float64(i-j)), 16)
	})}
	p := square(size, greys, r, func(x, y float64, random *rand.Rand, costs []float64) {
		seen := noisy([]float64{0.5, 0.1, 0.9, 0.25}[shapeAt(x, y)]+0.08*(x-y), 0.08, random)
		if x > 0 && x < 0.5 && y > 0.2 && y < 0.6 {
			return
		}
		for grey := range costs {
			costs[grey] = math.Abs(seen - float64(grey)/(greys-1))
		}
	})
	var result *solver.Result
	for _, c := range []struct {
		rounding solver.Rounding
		paper    string
	}{{solver.Nearest, "2.78%"}, {solver.FirstMaximum, "15.78%"}} {
		result = l.solve(p, solver.Options{Method: solver.DouglasRachford, Iterations: 1000, Rounding: c.rounding})
		l.percent(fmt.Sprintf("Energy added by `%s` rounding", c.rounding), c.paper, aboveRelaxed(result))
		l.draw(string(c.rounding), p, result)
	}
	l.note("Gap after 1000 iterations of Douglas-Rachford", "8.3e-4", "%.1e", result.Gap())
	l.note("Largest error of the embedded metric", "0.272", "%.3f", result.MetricError)
}
