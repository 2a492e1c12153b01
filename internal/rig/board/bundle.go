package board

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/internal/rig/camera"
	"github.com/saddle-vision/saddle/internal/rig/lattice"
)

const poseUnknowns = 6

// corner is a point of the board, in squares, and the pixel that shows it.
type corner struct {
	board r3.Vec
	pixel r2.Vec
}

func cornersOf(g lattice.Grid) (corners []corner) {
	for _, cell := range g.Cells() {
		corners = append(corners, corner{r3.Vec{X: float64(cell.X), Y: float64(cell.Y)}, g.Points[cell]})
	}
	return corners
}

// shot is one position of the board, and what each camera saw of it.
type shot struct {
	pose camera.Pose // from the board to the first camera
	seen [][]corner
}

// cameras are the unknowns that all shots share: one lens, or two and the pose between them.
type cameras struct {
	lenses []camera.Lens
	free   []int       // the distortion coefficients that are fitted
	second camera.Pose // from the first camera to the second
}

func (c cameras) unknowns() int {
	return len(c.lenses)*(4+len(c.free)) + (len(c.lenses)-1)*poseUnknowns
}

// moved adds a step to the unknowns.
func (c cameras) moved(step []float64) cameras {
	c.lenses = slices.Clone(c.lenses)
	for i := range c.lenses {
		l := &c.lenses[i]
		l.FX, l.FY, l.CX, l.CY = l.FX+step[0], l.FY+step[1], l.CX+step[2], l.CY+step[3]
		for j, k := range c.free {
			l.Distortion[k] += step[4+j]
		}
		step = step[4+len(c.free):]
	}
	if len(step) > 0 {
		c.second = movedPose(c.second, step)
	}
	return c
}

func movedPose(p camera.Pose, step []float64) camera.Pose {
	return camera.Pose{Rotation: camera.Rodrigues(r3.Vec{X: step[0], Y: step[1], Z: step[2]}).Times(p.Rotation),
		Shift: r3.Add(p.Shift, r3.Vec{X: step[3], Y: step[4], Z: step[5]})}
}

// misses appends, for x and y of each corner, how many pixels the model is off.
func (c cameras) misses(dst []float64, s shot) []float64 {
	for eye, corners := range s.seen {
		pose := s.pose
		if eye == 1 {
			pose = c.second.Times(pose)
		}
		for _, corner := range corners {
			p := r3.Add(pose.Rotation.Apply(corner.board), pose.Shift)
			depth := max(p.Z, 1e-3)
			u, v := c.lenses[eye].Project(p.X/depth, p.Y/depth)
			dst = append(dst, u-corner.pixel.X, v-corner.pixel.Y)
		}
	}
	return dst
}

// bundle is a model of cameras and shots.
type bundle struct {
	cameras
	shots []shot
}

// rms is the root mean square of the corners' distance from the model in some shots, in pixels.
func (b bundle) rms(shots ...shot) float64 {
	var misses []float64
	for _, s := range shots {
		misses = b.misses(misses, s)
	}
	var sum float64
	for _, miss := range misses {
		sum += miss * miss
	}
	return math.Sqrt(2 * sum / float64(len(misses)))
}

// A miss beyond huberPixels counts by its size and not by its square, so that it cannot drag the fit.
const huberPixels = 1

func (b bundle) cost() (cost float64) {
	var misses []float64
	for _, s := range b.shots {
		misses = b.misses(misses[:0], s)
		for _, miss := range misses {
			near := min(math.Abs(miss), huberPixels)
			cost += near * (math.Abs(miss) - near/2)
		}
	}
	return cost
}

// adjusted minimises the cost by Levenberg and Marquardt's method. OpenCV's solvers would not do: they
// need the same corners in both eyes, and its fisheye solver strays from a poor start.
func (b bundle) adjusted() bundle {
	const mostSteps, leastGain, mostDamping = 60, 1e-5, 1e6
	cost, damping := b.cost(), 1e-4
	for range mostSteps {
		normals, before := b.normals(), cost
		for ; cost == before && damping < mostDamping; damping *= 10 {
			if next, ok := b.stepped(normals, damping); ok && next.cost() < cost {
				b, cost, damping = next, next.cost(), max(damping/100, 1e-12)
			}
		}
		if !(before-cost > leastGain*cost) {
			break
		}
	}
	return b
}

// normals returns [J r]ᵀW[J r] for each shot. The columns of J are the cameras' unknowns and then the
// shot's pose, by forward differences; r is the misses, and W has Huber's weights.
func (b bundle) normals() (normals []*mat.SymDense) {
	const nudge = 1e-6
	shared := b.unknowns()
	nudged := func(count, i int) []float64 {
		step := make([]float64, count)
		step[i] = nudge
		return step
	}
	var rows []float64
	for _, s := range b.shots {
		rows = rows[:0]
		for i := range shared {
			rows = b.moved(nudged(shared, i)).misses(rows, s)
		}
		for i := range poseUnknowns {
			rows = b.misses(rows, shot{movedPose(s.pose, nudged(poseUnknowns, i)), s.seen})
		}
		slopes := len(rows)
		rows = b.misses(rows, s)
		count := len(rows) - slopes
		for i, miss := range rows[slopes:] {
			weight := math.Sqrt(huberPixels / max(math.Abs(miss), huberPixels))
			for at := i; at < slopes; at += count {
				rows[at] = weight * (rows[at] - miss) / nudge
			}
			rows[slopes+i] *= weight
		}
		var normal mat.SymDense
		normal.SymOuterK(1, mat.NewDense(len(rows)/count, count, rows))
		normals = append(normals, &normal)
	}
	return normals
}

// stepped solves the damped normal equations, eliminating each shot's pose by Schur's complement.
func (b bundle) stepped(normals []*mat.SymDense, damping float64) (next bundle, ok bool) {
	n := b.unknowns()
	reduced, pull := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	// For each shot, how its pose answers each shared unknown and, in the last column, its own misses.
	answers := make([]mat.Dense, len(normals))
	for s, normal := range normals {
		pose, coupling := mat.NewSymDense(poseUnknowns, nil), mat.NewDense(poseUnknowns, n+1, nil)
		pose.CopySym(normal.SliceSym(n, n+poseUnknowns))
		for i := range poseUnknowns {
			pose.SetSym(i, i, pose.At(i, i)*(1+damping))
			for j := range n {
				coupling.Set(i, j, normal.At(n+i, j))
			}
			coupling.Set(i, n, normal.At(n+i, n+poseUnknowns))
		}
		if !solve(&answers[s], pose, coupling) {
			return b, false
		}
		var taken mat.Dense
		taken.Mul(coupling.T(), &answers[s])
		for i := range n {
			for j := i; j < n; j++ {
				reduced.SetSym(i, j, reduced.At(i, j)+normal.At(i, j)-taken.At(i, j))
			}
			reduced.SetSym(i, i, reduced.At(i, i)+damping*normal.At(i, i))
			pull.SetVec(i, pull.AtVec(i)-normal.At(i, n+poseUnknowns)+taken.At(i, n))
		}
	}
	var solution mat.Dense
	if !solve(&solution, reduced, pull) {
		return b, false
	}
	step := mat.Col(nil, 0, &solution)
	next = bundle{b.moved(step), slices.Clone(b.shots)}
	for s := range next.shots {
		var own mat.VecDense
		own.MulVec(&answers[s], mat.NewVecDense(n+1, append(step, 1)))
		own.ScaleVec(-1, &own)
		next.shots[s].pose = movedPose(next.shots[s].pose, own.RawVector().Data)
	}
	return next, true
}

func solve(dst *mat.Dense, a mat.Symmetric, b mat.Matrix) bool {
	var factors mat.Cholesky
	if !factors.Factorize(a) {
		return false
	}
	// The only error is a warning of poor condition, which unknowns in pixels and radians always earn.
	_ = factors.SolveTo(dst, b)
	return true
}
