package segment

import (
	"bytes"
	"image"
	"math"
)

const (
	frameProbes = 16 // along each side

	// The frame is as far from the background as this, and more for each unit of its colour's cost.
	frameDistance, frameColorDistance = 3, 3
	// backgroundHandicap stretches the background's first distances: it has many more sources than an object.
	backgroundHandicap = 1.7
	// A cell of an object costs objectCost, and frameCost more at the frame, where its outline is free.
	objectCost, frameCost = 0.12, 6
)

// findBackground recognises strokes that mark objects before a background: one class's strokes are the
// nearest to most of the image's frame, and lie farthest out. It returns that class, or -1.
func findBackground(m *marks, size image.Point) int {
	var votes [MaxClasses]int
	for i := range frameProbes {
		x, y := size.X*(2*i+1)/(2*frameProbes), size.Y*(2*i+1)/(2*frameProbes)
		votes[m.nearestClass(x, 0)] += size.X
		votes[m.nearestClass(x, size.Y-1)] += size.X
		votes[m.nearestClass(0, y)] += size.Y
		votes[m.nearestClass(size.X-1, y)] += size.Y
	}
	if outer := m.outermostClass(size); 2*votes[outer] > 2*frameProbes*(size.X+size.Y) {
		return outer
	}
	return -1
}

// outermostClass has the marks of the least mean distance from the frame.
func (m *marks) outermostClass(size image.Point) (outer int) {
	var distances, pixels [MaxClasses]float64
	for _, r := range m.runs {
		for x := int(r.first); x <= int(r.last); x++ {
			distances[r.class] += float64(min(x, size.X-1-x, int(r.y), size.Y-1-int(r.y)))
			pixels[r.class]++
		}
	}
	for class, n := range pixels {
		if n > 0 && distances[class]/n < distances[outer]/pixels[outer] {
			outer = class
		}
	}
	return outer
}

func (m *marks) nearestClass(x, y int) (class uint8) {
	least := math.MaxInt
	for _, r := range m.runs {
		dx, dy := max(int(r.first)-x, x-int(r.last), 0), int(r.y)-y
		if d := dx*dx + dy*dy; d < least {
			least, class = d, r.class
		}
	}
	return class
}

// startAtFrame lets the background's paths start at the image's frame too, the later the less a cell's
// colour is the background's.
func (g *grid) startAtFrame(distances []int32, costs []float32, y int) {
	for x := 0; x < g.width; x += g.frameStep(y) {
		distances[x] = int32(pathUnit * (frameDistance + frameColorDistance*costs[x]))
	}
}

// chargeObject makes a row of an object's class dearer, so that what is in doubt is background.
func (g *grid) chargeObject(costs []float32, y int) {
	g.kernels.addConstant(0, g.width, costs, objectCost)
	for x := 0; x < g.width; x += g.frameStep(y) {
		costs[x] += frameCost
	}
}

// frameStep leads from one cell of a row that is on the frame to the next.
func (g *grid) frameStep(y int) int {
	if y == 0 || y == g.height-1 {
		return 1
	}
	return max(g.width-1, 1)
}

// islands finds the parts of a single object that touch none of its strokes.
type islands struct {
	grid  *grid
	seeds []int32
}

// drop gives them to the background. The grid has two classes.
func (s *islands) drop(m *marks, background uint8) {
	const reached = 2 // a label that neither class has
	g, object := s.grid, 1-background
	s.seeds = s.seeds[:0]
	// visit takes the stretches of the object that meet some cells of a row.
	visit := func(y, from, to int) {
		row := rowOf(g, g.labels, y)
		for from = max(from, 0); from < min(to, len(row)); {
			skip := bytes.IndexByte(row[from:min(to, len(row))], object)
			if skip < 0 {
				return
			}
			for from += skip; from > 0 && row[from-1] == object; from-- {
			}
			s.seeds = append(s.seeds, int32(y), int32(from))
			for ; from < len(row) && row[from] == object; from++ {
				row[from] = reached
			}
			s.seeds = append(s.seeds, int32(from))
		}
	}
	for _, r := range m.runs {
		if from, to := r.cells(g.level); r.class == object {
			visit(int(r.y)>>g.level, from, to)
		}
	}
	for next := 0; next < len(s.seeds); next += 3 {
		y, from, to := int(s.seeds[next]), int(s.seeds[next+1]), int(s.seeds[next+2])
		visit(max(y-1, 0), from-1, to+1)
		visit(min(y+1, g.height-1), from-1, to+1)
	}
	g.kernels.pick(0, len(g.labels), g.labels, reached, object, background)
}

//saddle:kernel float32
func addConstant(from, to int, dst []float32, constant float32) {
	for x := from; x < to; x++ {
		dst[x] += constant
	}
}

//saddle:kernel float32
func handicap(from, to int, distances []int32) {
	for x := from; x < to; x++ {
		distances[x] = int32(backgroundHandicap * float32(distances[x]))
	}
}

// pick sets the labels that equal wanted to yes, and the others to no.
//
//saddle:kernel uint8
func pick(from, to int, labels []uint8, wanted, yes, no uint8) {
	for x := from; x < to; x++ {
		label := no
		if labels[x] == wanted {
			label = yes
		}
		labels[x] = label
	}
}
