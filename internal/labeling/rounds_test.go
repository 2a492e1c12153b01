package labeling

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/saddle-vision/saddle/task"
)

// The costs are small beside the radii, so the labels nearly tie.
func TestMoreIterationsNeverRaiseTheEnergy(t *testing.T) {
	for seed := range uint64(4) {
		s := blobs(t, Shape{Width: 45, Height: 30, Labels: 5, Window: 1, InRounds: true}, task.Settings{Iterations: 1, Threads: 1}, seed)
		for i := range s.Costs {
			s.Costs[i] /= 4 + int16(seed)
		}
		first, before := solved(t, s), math.Inf(1)
		for s.settings.Iterations = firstRound; s.settings.Iterations < 60; s.settings.Iterations += 3 {
			stats := solved(t, s)
			if stats.Energy > before || stats.LowerBound > stats.Energy {
				t.Errorf("seed %d: %+v follows an energy of %v", seed, stats, before)
			}
			if before = stats.Energy; stats.Iterations == firstRound {
				first = stats
			}
		}
		if before >= first.Energy {
			t.Errorf("seed %d: later rounds gain nothing on %v", seed, first.Energy)
		}
	}
}

func TestFusionIsNoWorseThanEitherLabeling(t *testing.T) {
	random, gains := rand.New(rand.NewPCG(1, 1)), 0
	for seed := range uint64(300) {
		s := blobs(t, Shape{Width: 1 + random.IntN(17), Height: 1 + random.IntN(4), Labels: 3, Window: 1}, task.Settings{Iterations: 1, Threads: 1}, seed)
		s.cutBorder()
		r, least := newRounds(s), math.Inf(1)
		for range 2 {
			copy(r.best, s.Chosen)
			for i := range s.Chosen {
				s.Chosen[i] = int16(random.IntN(s.Labels))
			}
			least = min(least, s.energy())
		}
		if r.fuse(); s.energy() > least {
			t.Fatalf("seed %d: fusion gives %v, and the better labeling %v", seed, s.energy(), least)
		} else if s.energy() < least {
			gains++
		}
	}
	if gains < 100 {
		t.Errorf("only %d fusions beat both labelings", gains)
	}
}
