// Package lattice finds the corners of chessboards and ChArUco boards, whole or in part, and tells
// which corner of one picture is which of another.
//
// It looks for saddle points of the brightness, links those that an edge joins, and numbers the
// largest mesh of closed squares. A ChArUco board needs no dictionary here: its markers are only
// compared between pictures, never decoded.
package lattice

import (
	"cmp"
	"image"
	"maps"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// Grid is a flat pattern as one picture shows it. Its points are numbered so that turning from the
// first axis to the second is turning from x to y in the picture; the origin is arbitrary.
type Grid struct {
	Points  map[image.Point]r2.Vec // pixels
	markers []marker
}

// The reach of the window that refines a point, in steps of the grid.
const (
	// CornerReach keeps clear of the next corner.
	CornerReach = 0.35
	// markedReach keeps clear of a marker's bits; its black frame is symmetric about the corner.
	markedReach = 0.2
)

// Only so many of the strongest saddles are linked, as the time of that grows with their square.
const mostSaddles, glancedSaddles = 6000, 1200

// Find returns the largest chequered pattern in a picture. It has no points if there is none.
func Find(picture *image.Gray) Grid { return search(picture, mostSaddles) }

// Glance is like Find, but quick enough for a camera's frames. It may miss a faint board among bold clutter.
func Glance(picture *image.Gray) Grid { return search(picture, glancedSaddles) }

func search(picture *image.Gray, most int) Grid {
	const smallestSide = 100 // pixels; a board in less has squares too small to find
	full := newPlane(picture).blurred()
	best, bestScore := Grid{}, 0
	// Blurred and very large squares have a sharp corner only in a smaller copy.
	for level, scale := full, 1.0; min(level.width, level.height) >= smallestSide; level, scale = level.halved().blurred(), 2*scale {
		saddles := findSaddles(level)
		points := largestMesh(link(level, saddles[:min(len(saddles), most)]))
		// Stray corners on the rim must not make up for one that is missing within.
		if score := len(points) + len(Grid{Points: points}.Whole().Points); score > bestScore {
			for cell, at := range points {
				points[cell] = r2.Scale(scale, at)
			}
			best.Points, bestScore = points, score
		}
	}
	reach := CornerReach
	if best.markers = readMarkers(full, best); best.Marked() {
		reach = markedReach
	}
	best.Points = refine(full, best, reach)
	return best
}

// Refined numbers points that another detector found as Find would, and centres each on the symmetry
// of the picture within reach steps of the grid.
func Refined(picture *image.Gray, points map[image.Point]r2.Vec, reach float64) Grid {
	g := Grid{Points: points}
	if across, down, _ := g.axes(g.Cells()[0]); r2.Cross(across, down) < 0 {
		g = g.renumbered(func(cell image.Point) image.Point { return image.Pt(cell.X, -cell.Y) })
	}
	return Grid{Points: refine(newPlane(picture).blurred(), g, reach)}
}

// Marked reports whether the light squares hold markers, as those of a ChArUco board do.
func (g Grid) Marked() bool { return len(g.markers) > 0 }

// Cells lists the numbers of the points, row by row.
func (g Grid) Cells() []image.Point {
	return slices.SortedFunc(maps.Keys(g.Points), func(a, b image.Point) int { return cmp.Or(a.Y-b.Y, a.X-b.X) })
}

// Bounds is the rectangle that holds the numbers of all points.
func (g Grid) Bounds() (bounds image.Rectangle) {
	for cell := range g.Points {
		bounds = bounds.Union(image.Rectangle{Min: cell, Max: cell.Add(image.Pt(1, 1))})
	}
	return bounds
}

// Whole returns the largest rectangle without a missing point, which leaves out the stray corners
// that a board's rim makes with its background.
func (g Grid) Whole() Grid {
	var best image.Rectangle
	for _, corner := range g.Cells() {
		width := len(g.Points)
		for height := 1; width > 0; height++ {
			run := 0
			for run < width && g.has(corner.Add(image.Pt(run, height-1))) {
				run++
			}
			if width = run; width*height > best.Dx()*best.Dy() {
				best = image.Rectangle{Min: corner, Max: corner.Add(image.Pt(width, height))}
			}
		}
	}
	whole := Grid{Points: maps.Clone(g.Points)}
	maps.DeleteFunc(whole.Points, func(cell image.Point, _ r2.Vec) bool { return !cell.In(best) })
	return whole
}

// Numberings returns each way to renumber g so that it may agree with model, another picture of the
// same board. Markers leave at most one. A plain pattern must be whole in both, and leaves one for
// each turn under which it looks the same.
func (g Grid) Numberings(model Grid) (ways []Grid) {
	if g.Marked() || model.Marked() {
		if m, ok := matchMarkers(g.markers, model.markers); ok {
			ways = append(ways, g.renumbered(m.apply))
		}
		return ways
	}
	for turns := range 4 {
		m := motion{turns: turns}
		m.shift = model.Bounds().Min.Sub(g.renumbered(m.apply).Bounds().Min)
		if way := g.renumbered(m.apply); maps.EqualFunc(way.Points, model.Points, func(_, _ r2.Vec) bool { return true }) {
			ways = append(ways, way)
		}
	}
	return ways
}

// Mirrored returns the points as a mirrored picture of this width would show them.
func (g Grid) Mirrored(width int) Grid {
	mirrored := g.renumbered(func(cell image.Point) image.Point { return image.Pt(-cell.X, cell.Y) })
	for cell, at := range mirrored.Points {
		mirrored.Points[cell] = r2.Vec{X: float64(width-1) - at.X, Y: at.Y}
	}
	return mirrored
}

func (g Grid) has(cell image.Point) bool {
	_, ok := g.Points[cell]
	return ok
}

func (g Grid) renumbered(number func(image.Point) image.Point) Grid {
	points := make(map[image.Point]r2.Vec, len(g.Points))
	for cell, at := range g.Points {
		points[number(cell)] = at
	}
	return Grid{Points: points}
}

// axes returns the picture of one step along each axis near a point, by least squares.
func (g Grid) axes(cell image.Point) (across, down r2.Vec, ok bool) {
	var xx, xy, yy float64
	var alongX, alongY r2.Vec
	for i := range 25 {
		step := image.Pt(i%5-2, i/5-2)
		if at, ok := g.Points[cell.Add(step)]; ok {
			x, y, way := float64(step.X), float64(step.Y), r2.Sub(at, g.Points[cell])
			xx, xy, yy = xx+x*x, xy+x*y, yy+y*y
			alongX, alongY = r2.Add(alongX, r2.Scale(x, way)), r2.Add(alongY, r2.Scale(y, way))
		}
	}
	determinant := xx*yy - xy*xy
	return r2.Scale(1/determinant, r2.Sub(r2.Scale(yy, alongX), r2.Scale(xy, alongY))),
		r2.Scale(1/determinant, r2.Sub(r2.Scale(xx, alongY), r2.Scale(xy, alongX))), determinant > 0
}

// motion turns the numbers of a grid by quarters, from x towards y, and then shifts them.
type motion struct {
	turns int
	shift image.Point
}

func (m motion) apply(cell image.Point) image.Point {
	for range m.turns {
		cell = image.Pt(-cell.Y, cell.X)
	}
	return cell.Add(m.shift)
}
