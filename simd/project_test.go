package simd_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/simd"
)

// guard fills the gaps between rows, which no kernel may touch.
const guard = 12345

func eachLevel(t *testing.T, test func(t *testing.T, level simd.Level)) {
	for _, level := range simd.Available() {
		t.Run(level.String(), func(t *testing.T) { test(t, level) })
	}
}

func randomRows(rows, stride, width int, scale, offset float64) []float32 {
	random := rand.New(rand.NewPCG(uint64(rows), uint64(width)))
	data := slices.Repeat([]float32{guard}, rows*stride)
	for i := range data {
		if i%stride < width {
			data[i] = float32(offset + scale*random.NormFloat64())
		}
	}
	return data
}

// mapColumns returns a copy of data with f applied to each column in float64.
func mapColumns(data []float32, stride, width int, f func(x int, column []float64)) []float32 {
	out, column := slices.Clone(data), make([]float64, len(data)/stride)
	for x := range width {
		for i := range column {
			column[i] = float64(data[i*stride+x])
		}
		f(x, column)
		for i, v := range column {
			out[i*stride+x] = float32(v)
		}
	}
	return out
}

func requireClose(t *testing.T, what string, got, want []float32, tolerance float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(float64(got[i])-float64(want[i])) <= tolerance) {
			t.Fatalf("%s: element %d is %g, want %g", what, i, got[i], want[i])
		}
	}
}

func projectBySorting(_ int, v []float64) {
	sorted := slices.Sorted(slices.Values(v))
	slices.Reverse(sorted)
	sum, threshold := -1.0, math.Inf(-1)
	for i, s := range sorted {
		sum += s - sorted[0]
		threshold = max(threshold, sum/float64(i+1))
	}
	for i := range v {
		v[i] = max(v[i]-sorted[0]-threshold, 0)
	}
}

func TestSimplexKernelMatchesSorting(t *testing.T) {
	spreads := [][2]float64{{0, 0}, {1e-30, 0}, {0.01, 0}, {0.3, 0}, {1, -1e5}, {100, 0}, {1e37, 0}}
	eachLevel(t, func(t *testing.T, level simd.Level) {
		for _, labels := range []int{1, 2, 3, 4, 7, 64} {
			for _, width := range []int{0, 1, 7, 16, 33, 131} {
				for _, s := range spreads {
					u := randomRows(labels, width+3, width, s[0], s[1])
					want := mapColumns(u, width+3, width, projectBySorting)
					simd.ProjectSimplex(level, u, labels, width+3, width)
					requireClose(t, fmt.Sprint(labels, " labels, width ", width, ", spread ", s), u, want, 1e-6)
				}
			}
		}
	})
}

func TestBallKernelMatchesFloat64(t *testing.T) {
	eachLevel(t, func(t *testing.T, level simd.Level) {
		for _, components := range []int{1, 2, 3, 16} {
			for _, width := range []int{0, 1, 7, 16, 33, 131} {
				for _, scale := range []float64{0, 1e-15, 1, 1e17} {
					p, radius := randomRows(components, width+3, width, scale, 0), make([]float32, width)
					for x := range radius {
						radius[x] = float32(scale * float64(x%5))
					}
					want := mapColumns(p, width+3, width, func(x int, v []float64) {
						length := 0.0
						for _, c := range v {
							length = math.Hypot(length, c)
						}
						for i := range v {
							if length > float64(radius[x]) {
								v[i] *= float64(radius[x]) / length
							}
						}
					})
					simd.ProjectBall(level, p, components, width+3, radius)
					requireClose(t, fmt.Sprint(components, " components, width ", width), p, want, 2e-6*scale)
				}
			}
		}
	})
}

func TestKernelsRefuseBadShapes(t *testing.T) {
	data := slices.Repeat([]float32{3}, 20)
	dct, err := simd.NewDCT(simd.Auto, 5, 5)
	if err != nil {
		t.Fatal(err)
	}
	for name, call := range map[string]func(){
		"short":          func() { simd.ProjectSimplex(simd.Auto, data, 3, 8, 5) },
		"overlapping":    func() { simd.ProjectSimplex(simd.Auto, data, 2, 4, 5) },
		"no components":  func() { simd.ProjectSimplex(simd.Auto, data, 0, 5, 5) },
		"negative width": func() { simd.ProjectSimplex(simd.Auto, data, 2, 5, -1) },
		"overflowing":    func() { simd.ProjectSimplex(simd.Auto, data, 5, math.MaxInt/2+1, 5) },
		"no transform":   func() { (*simd.DCT)(nil).Inverse(data, 5); new(simd.DCT).Forward(data, 5) },
		"short ball":     func() { simd.ProjectBall(simd.Auto, data, 2, 16, make([]float32, 16)) },
		"short plane":    func() { dct.Forward(data, 5) },
	} {
		before := slices.Clone(data)
		if call(); !slices.Equal(data, before) {
			t.Errorf("%s: the call was not refused", name)
		}
	}
	if simd.CheckShape(data, 3, 8, 5) == nil || simd.CheckShape(data, 4, 5, 5) != nil {
		t.Error("CheckShape disagrees with the kernels")
	}
	pair := []float32{3, 1}
	if simd.ProjectSimplex(99, pair, 2, 1, 1); pair[0] != 1 || pair[1] != 0 {
		t.Errorf("an unknown level projects to %v", pair)
	}
}

func TestKernelsDoNotAllocate(t *testing.T) {
	data, radius := randomRows(7, 40, 40, 1, 0), make([]float32, 40)
	dct, err := simd.NewDCT(simd.Auto, 40, 7)
	if err != nil {
		t.Fatal(err)
	}
	if n := testing.AllocsPerRun(3, func() {
		simd.ProjectSimplex(simd.Auto, data, 7, 40, 40)
		dct.Forward(data, 40)
		dct.Inverse(data, 40)
		simd.ProjectBall(simd.Auto, data, 7, 40, radius)
	}); n > 0 {
		t.Errorf("%v allocations", n)
	}
}
