package regions

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func energy(p Problem[int16], labels []int32) (sum float64) {
	for i, label := range labels {
		x, y := i%p.Width, i/p.Width
		sum += float64(p.Costs[(y*p.Labels+int(label))*p.Stride+x])
		if x+1 < p.Width {
			sum += float64(p.Right[y*p.Stride+x]) * p.Price(int(label), int(labels[i+1]))
		}
		if y+1 < p.Height {
			sum += float64(p.Down[y*p.Stride+x]) * p.Price(int(label), int(labels[i+p.Width]))
		}
	}
	return sum
}

func randomProblem(random *rand.Rand, cost, weight int) (Problem[int16], []int32) {
	p := Problem[int16]{Width: 1 + random.IntN(20), Height: 1 + random.IntN(20), Labels: 2 + random.IntN(4), Stride: 23,
		Price: func(a, b int) float64 { return min(math.Abs(float64(a-b)), 2) }}
	values := func(count, below int) (values []int16) {
		for range count {
			values = append(values, int16(1+random.IntN(below)))
		}
		return values
	}
	p.Costs, p.Right, p.Down = values(p.Height*p.Labels*p.Stride, cost), values(p.Height*p.Stride, weight), values(p.Height*p.Stride, weight)
	labels := make([]int32, p.Width*p.Height)
	for i := range labels {
		labels[i] = random.Int32N(int32(p.Labels))
	}
	return p, labels
}

func TestMergingNeverRaisesTheEnergy(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 500 {
		p, labels := randomProblem(random, 100, 1+trial%60)
		m := New[int16, int32](p)
		for range 2 { // the second time there is little to gain, so a miscount shows
			before := energy(p, labels)
			if m.Merge(labels, p.Width); energy(p, labels) > before {
				t.Fatalf("trial %d: the energy rose from %v to %v", trial, before, energy(p, labels))
			}
		}
	}
}

func TestEqualCostsLeaveOneRegion(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for trial := range 200 {
		p, labels := randomProblem(random, 1, 9)
		if New[int16, int32](p).Merge(labels, p.Width); slices.Min(labels) != slices.Max(labels) {
			t.Fatalf("trial %d leaves %v", trial, labels)
		}
	}
}
