package labeling

import (
	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/regions"
)

// The iterations of a round. Merging takes about as long as eight, so the usual 16 have only one.
const firstRound, laterRound = 16, 8

// rounds keeps the best of the labelings that a run passes through, for the Potts model. Where labels nearly
// tie, a better dual field need not round to a better labeling. But a longer run begins with the very rounds
// of a shorter one, so it cannot end with more energy.
type rounds struct {
	*Solver
	merger *regions.Merger[int16, int16]
	best   []int16 // as Chosen, after the last round
	seen   []bool
	part   []int32
}

func newRounds(s *Solver) *rounds {
	cells := len(s.Chosen)
	merger := regions.New[int16, int16](regions.Problem[int16]{Width: s.Width, Height: s.Height, Labels: s.Labels, Stride: s.Stride,
		Costs: s.Costs, Right: s.Right, Down: s.Down, Price: func(a, b int) float64 { return 2 * float64(potts(int16(a), int16(b))) }})
	return &rounds{s, merger, make([]int16, cells), make([]bool, cells), make([]int32, 0, cells)}
}

func potts(a, b int16) int64 { return int64(min(lane.Abs(a-b), 1)) }

// finish turns the rounded labels of a round into the best so far. Done and count are the iterations before it and in it.
func (r *rounds) finish(done, count int) {
	if done > 0 && count < laterRound { // a longer run would not pass through these labels
		copy(r.Chosen, r.best)
		return
	}
	if r.merger.Merge(r.Chosen, r.Stride); done > 0 {
		r.fuse()
	}
	copy(r.best, r.Chosen)
}

// fuse takes the best labels back into Chosen in each connected part where they differ and are no worse.
// No two such parts share an edge, so each is decided alone.
func (r *rounds) fuse() {
	clear(r.seen)
	for y := range r.Height {
		best := row(r.best, y, r.Stride)[:r.Width]
		for x, label := range row(r.Chosen, y, r.Stride)[:r.Width] {
			if at := y*r.Stride + x; label != best[x] && !r.seen[at] && r.explore(at) <= 0 {
				for _, i := range r.part {
					r.Chosen[i] = r.best[i]
				}
			}
		}
	}
}

// explore lists the part around a cell, and returns what the best labels cost there beyond the chosen ones.
func (r *rounds) explore(start int) (excess int64) {
	r.part, r.seen[start] = append(r.part[:0], int32(start)), true
	for next := 0; next < len(r.part); next++ {
		at := int(r.part[next])
		x, y, best, chosen := at%r.Stride, at/r.Stride, r.best[at], r.Chosen[at]
		costs := r.CostRow(y)[x:]
		excess += int64(costs[int(best)*r.Stride] - costs[int(chosen)*r.Stride])
		meet := func(i int, radius int16) {
			change := int64(radius) * (potts(best, r.best[i]) - potts(chosen, r.Chosen[i]))
			if excess += change; r.best[i] == r.Chosen[i] {
				excess += change // a boundary costs two radii, and only one within the part is met twice
			} else if !r.seen[i] {
				r.part, r.seen[i] = append(r.part, int32(i)), true
			}
		}
		if x > 0 {
			meet(at-1, r.Right[at-1])
		}
		if x < r.Width-1 {
			meet(at+1, r.Right[at])
		}
		if y > 0 {
			meet(at-r.Stride, r.Down[at-r.Stride])
		}
		if y < r.Height-1 {
			meet(at+r.Stride, r.Down[at])
		}
	}
	return excess
}
