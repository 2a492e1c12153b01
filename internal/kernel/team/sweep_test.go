package team

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Each stage mixes the rows within its reach of the stage before, which are kept in slots. The race
// detector then also checks that a worker waits for whatever it reads.
func TestSweepEqualsOneStageAfterAnother(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, size := range []int{1, 2, 3, 4, 7} {
		pool := New(size)
		for range 40 {
			height, reaches := 1+random.IntN(150), make([]Reach, 1+random.IntN(6))
			for i := range reaches {
				distance := random.IntN(1 + random.IntN(15))
				reaches[i] = Reach{distance, distance}
			}
			var sweep *Sweep
			got, want := newMixer(height, reaches), newMixer(height, reaches)
			sweep = NewSweep(pool, height, func(_, stage, y int) { got.visit(stage, y, func(y int) int { return sweep.Slots[y] }) })
			sweep.Run(reaches)
			for stage := range reaches {
				for y := range height {
					want.visit(stage, y, func(y int) int { return y })
				}
			}
			if !slices.Equal(got.results, want.results) {
				t.Fatalf("%d workers, %d rows, reaches %v: the results differ", size, height, reaches)
			}
		}
		pool.Close()
	}
}

type mixer struct {
	reaches []Reach
	planes  [][]int // by stage
	results []int
}

func newMixer(height int, reaches []Reach) mixer {
	m := mixer{reaches: reaches, results: make([]int, height)}
	for range reaches {
		m.planes = append(m.planes, make([]int, height))
	}
	return m
}

func (m mixer) visit(stage, y int, slot func(y int) int) {
	sum := y + 1
	for other := max(y-m.reaches[stage].Above, 0); stage > 0 && other <= min(y+m.reaches[stage].Below, len(m.results)-1); other++ {
		sum = 31*sum + m.planes[stage-1][slot(other)]
	}
	m.planes[stage][slot(y)], m.results[y] = sum, sum
}

func TestSweepKeepsToFewSlots(t *testing.T) {
	sweep := NewSweep(New(1), 100, func(_, _, _ int) {})
	sweep.Run([]Reach{{}, {1, 1}, {2, 2}})
	if most := slices.Max(sweep.Slots); most > 8 {
		t.Errorf("stages three rows apart use slots up to %d", most)
	}
}
