package labeling

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/internal/kernel/team"
	"github.com/saddle-vision/saddle/task"
)

// Under strong smoothing the beliefs nearly tie, and their argmin alone is speckled.
func TestMoreSmoothnessGivesFewerBoundaries(t *testing.T) {
	const width, height, count = 80, 60, 6
	settings, _ := task.Settings{Iterations: 16, Threads: 1}.Resolve()
	before := math.MaxInt
	for _, boundary := range []float32{1, 3, 6, 12, 24, 60} {
		c, err := NewClassifier(Classes{Width: width, Height: height, Count: count, Boundary: boundary}, settings, team.New(1))
		if err != nil {
			t.Fatal(err)
		}
		random, costs, shares := rand.New(rand.NewPCG(1, 1)), make([]float32, count*width), slices.Repeat([]float32{1}, width)
		for y := range height {
			for i := range costs {
				if costs[i] = 3 * random.Float32(); i/width != (i%width/14+2*(y/11))%count {
					costs[i]++
				}
			}
			c.Pose(y, costs, shares, shares)
		}
		solved(t, c.Solver)
		boundaries := 0
		for y := range height {
			boundaries += len(slices.Compact(slices.Clone(c.Chosen[y*c.Stride:][:width]))) - 1
		}
		if boundaries > before {
			t.Errorf("a price of %v leaves %d boundaries, and a lower one %d", boundary, boundaries, before)
		}
		before = boundaries
	}
}
