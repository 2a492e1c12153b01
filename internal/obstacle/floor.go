package obstacle

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

const (
	gridColumns, gridRows = 24, 48 // of the points that the floor is fitted to
	hypotheses            = 40
	// A point is on a plane within this many pixels of disparity, and this share of it.
	planePixels, planeShare = 0.5, 0.02
)

// plane lies height metres from the lens in the direction of its normal. The zero value is no plane.
type plane struct {
	normal r3.Vec
	height float64
}

func (p plane) within(direction r3.Vec, angle float64) bool {
	return r3.Dot(p.normal, direction) >= math.Cos(angle)
}

// slopes are the coefficients of a plane's disparity, which is linear in the picture: a·x + b·y + c for
// the ray (x, y, 1).
type slopes struct{ a, b, c float32 }

func (s slopes) at(x, y float32) float32 { return s.a*x + s.b*y + s.c }

func (p plane) slopes(product float64) slopes {
	if p.height == 0 {
		return slopes{c: -math.MaxFloat32}
	}
	v := r3.Scale(product/p.height, p.normal)
	return slopes{float32(v.X), float32(v.Y), float32(v.Z)}
}

func planeOf(v r3.Vec, product float64) plane { return plane{r3.Unit(v), product / r3.Norm(v)} }

func planeTolerance(disparity float32) float32 { return planePixels + planeShare*disparity }

// floorFinder fits a plane to the disparities by RANSAC with a fixed list of samples.
type floorFinder struct {
	grid   [gridRows][gridColumns]point
	points []point // those of the grid that were measured
	last   plane
}

// point is a ray (x, y, 1) and its disparity, which is 0 where nothing was measured.
type point struct{ x, y, disparity float32 }

func (p point) ray() r3.Vec { return r3.Vec{X: float64(p.x), Y: float64(p.y), Z: 1} }

// find returns the floor whose normal is within tilt of down, at most so many metres away, and
// that fills a share of the picture; or no plane.
func (f *floorFinder) find(view *depthView, down r3.Vec, tilt, farthest, share float64) plane {
	f.sample(view)
	possible := func(p plane) bool {
		return p.within(down, tilt) && p.height <= farthest
	}
	var best plane
	var bestScore float32
	try := func(p plane) bool {
		if !possible(p) {
			return false
		}
		if score := f.score(p.slopes(view.product)); score > bestScore {
			best, bestScore = p, score
		}
		return true
	}
	try(f.last)
	// Triangles of two sizes, in an order that is spread over the picture.
	const across, scatter, points = 4, 331, gridRows * gridColumns
	for n, tried := 0, 0; n < points && tried < hypotheses; n++ {
		y, x, up := n*scatter%points/gridColumns, n*scatter%gridColumns, 2+n%2*4
		if y >= up && x+across < gridColumns && try(through(f.grid[y][x], f.grid[y][x+across], f.grid[y-up][x+across/2], view.product)) {
			tried++
		}
	}
	const refits = 3
	for range refits {
		best = f.refit(best.slopes(view.product), share, view.product)
	}
	if !possible(best) {
		return plane{}
	}
	f.last = best
	return best
}

func (f *floorFinder) sample(view *depthView) {
	f.points = f.points[:0]
	for row := range f.grid {
		y := (2*row + 1) * view.height / (2 * gridRows)
		for column := range f.grid[row] {
			x := (2*column + 1) * view.width / (2 * gridColumns)
			p := point{x: view.rayX(x), y: view.rayY(y)}
			if z, tooNear := view.at(x, y); z > 0 && !tooNear {
				p.disparity = float32(view.product) / z
			}
			if f.grid[row][column] = p; p.disparity > 0 {
				f.points = append(f.points, p)
			}
		}
	}
}

func through(p, q, r point, product float64) plane {
	if min(p.disparity, q.disparity, r.disparity) == 0 {
		return plane{}
	}
	return planeOf(solve(p.ray(), q.ray(), r.ray(), r3.Vec{X: float64(p.disparity), Y: float64(q.disparity), Z: float64(r.disparity)}), product)
}

// solve applies Cramer's rule to the equations with the rows p, q and r. Without a solution it gives
// NaN, which no test of a plane passes.
func solve(p, q, r, sides r3.Vec) r3.Vec {
	sum := r3.Add(r3.Add(r3.Scale(sides.X, r3.Cross(q, r)), r3.Scale(sides.Y, r3.Cross(r, p))), r3.Scale(sides.Z, r3.Cross(p, q)))
	return r3.Scale(1/r3.Dot(p, r3.Cross(q, r)), sum)
}

// score counts the points on a plane, the nearer the more, as the floor that matters is the one at
// the robot's wheels. Points under the plane count against it.
func (f *floorFinder) score(s slopes) (score float32) {
	for _, p := range f.points {
		if over, tolerance := p.disparity-s.at(p.x, p.y), planeTolerance(p.disparity); over < -3*tolerance {
			score -= p.disparity / 2
		} else if max(over, -over) <= tolerance {
			score += p.disparity
		}
	}
	return score
}

// refit returns the least-squares plane of the points on a plane, or none if they are under a share of
// the grid or lie in a strip. Any plane through a wall meets a strip of it.
func (f *floorFinder) refit(s slopes, share, product float64) plane {
	var x, y, one, sides r3.Vec // the normal equations
	for _, p := range f.points {
		if over := p.disparity - s.at(p.x, p.y); max(over, -over) <= planeTolerance(p.disparity) {
			ray := p.ray()
			x, y, one = r3.Add(x, r3.Scale(ray.X, ray)), r3.Add(y, r3.Scale(ray.Y, ray)), r3.Add(one, ray)
			sides = r3.Add(sides, r3.Scale(float64(p.disparity), ray))
		}
	}
	if one.Z < share*gridColumns*gridRows {
		return plane{}
	}
	// The deviation of the points' rows from their best line, in which a floor's disparity must change.
	fit, deviation := solve(x, y, one, sides), math.Sqrt(1/(one.Z*solve(x, y, one, r3.Vec{Y: 1}).Y))
	if !(math.Abs(fit.Y)*deviation >= float64(planeTolerance(float32(sides.Z/one.Z)))) {
		return plane{}
	}
	return planeOf(fit, product)
}
