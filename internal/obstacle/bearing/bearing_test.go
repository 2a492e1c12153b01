package bearing

import (
	"math"
	"testing"
	"time"
)

const degree = math.Pi / 180

var (
	vga      = Camera{Width: 640, Height: 480, Focal: 500, CX: 319.5, CY: 239.5}
	circle   = Options{Bins: 72, Step: 5 * degree, Above: 0.3, Below: 0.3}
	nan, inf = math.NaN(), math.Inf(1)
)

func paint(depthAt func(x, y float64) float64) []float32 {
	depth := make([]float32, vga.Width*vga.Height)
	for i := range depth {
		depth[i] = float32(depthAt((float64(i%vga.Width)-vga.CX)/vga.Focal, (float64(i/vga.Width)-vga.CY)/vga.Focal))
	}
	return depth
}

// patch is a region of one depth before a background of another.
func patch(inside func(x, y float64) bool, depth, background float64) func(x, y float64) float64 {
	return func(x, y float64) float64 {
		if inside(x, y) {
			return depth
		}
		return background
	}
}

func TestScan(t *testing.T) {
	turned, tilted, anticlockwise, short := circle, circle, circle, circle
	short.Reach = 5
	turned.Yaw, tilted.Pitch, anticlockwise.Step = 90*degree, 20*degree, -5*degree
	pole := patch(func(x, _ float64) bool { return math.Abs(x-math.Tan(20*degree)) < 3.0/1000 }, 2, inf)
	poleRange := 2 / math.Cos(20*degree)
	for _, c := range []struct {
		name  string
		opts  Options
		depth func(x, y float64) float64
		want  map[int]float64
	}{
		{"wall", circle, func(_, _ float64) float64 { return 3 }, map[int]float64{0: 3, 4: 3 / math.Cos(17.5*degree), 68: 3 / math.Cos(17.5*degree), 36: nan}},
		{"pole on the right", circle, pole, map[int]float64{4: poleRange, 3: inf, 5: inf, 68: inf}},
		{"camera facing right", turned, pole, map[int]float64{22: poleRange, 18: inf, 4: nan}},
		{"anticlockwise", anticlockwise, pole, map[int]float64{68: poleRange, 4: inf}},
		{"a sliver of a bin is not clear", circle, func(_, _ float64) float64 { return inf }, map[int]float64{6: inf, 7: nan, 65: nan}},
		{"nothing measured", circle, func(_, _ float64) float64 { return nan }, map[int]float64{0: nan}},
		{"floor under an unknown wall", circle, patch(func(_, y float64) bool { return y > 0.3 }, 2, nan), map[int]float64{0: nan}},
		{"half unknown", circle, patch(func(x, _ float64) bool { return x > 0 }, inf, nan), map[int]float64{0: nan, 1: inf, 71: nan}},
		{"wall out of reach", short, func(_, _ float64) float64 { return 6 }, map[int]float64{0: inf}},
		{"a glimpse of it clears nothing", short, patch(func(x, _ float64) bool { return x > 0.03 }, 6, nan), map[int]float64{0: nan, 1: inf}},
		{"background beside an unknown wall", circle, patch(func(x, _ float64) bool { return x > 0.03 }, 6, nan), map[int]float64{0: nan, 1: 6.006}},
		{"pole before an unknown sky", circle, patch(func(x, _ float64) bool { return x > 0 && x < 0.006 }, 5, nan), map[int]float64{0: 5}},
		{"speckle on an unknown wall", circle, patch(func(x, y float64) bool { return math.Hypot(x, y) < 0.008 }, 6, nan), map[int]float64{0: nan}},
		{"speckle", circle, patch(func(x, y float64) bool { return math.Hypot(x, y) < 0.004 }, 0.5, 6), map[int]float64{0: 6}},
		{"too near", circle, func(_, _ float64) float64 { return -inf }, map[int]float64{0: 0}},
		{"tilted towards a floor and a wall", tilted, func(_, y float64) float64 {
			sin, cos := math.Sincos(20 * degree)
			return min(4/(cos-y*sin), 1/max(sin+y*cos, 0))
		}, map[int]float64{0: 4}},
	} {
		t.Run(c.name, func(t *testing.T) {
			s, err := New(vga, c.opts)
			if err != nil {
				t.Fatal(err)
			}
			ranges := s.Scan(paint(c.depth), nil)
			for i, want := range c.want {
				if got := float64(ranges[i]); got != want && !(math.Abs(got-want) < 0.01) && (!math.IsNaN(got) || !math.IsNaN(want)) {
					t.Errorf("bin %d is %g, want %g", i, got, want)
				}
			}
			if got := s.Scan(nil, nil)[0]; !math.IsNaN(float64(got)) {
				t.Errorf("without a map bin 0 is %g", got)
			}
		})
	}
}

func TestGuessedDepthIsUnknown(t *testing.T) {
	s, _ := New(vga, circle)
	confidence := make([]uint8, vga.Width*vga.Height)
	for i := range confidence {
		if i%vga.Width >= vga.Width/2 {
			confidence[i] = 1
		}
	}
	for _, depth := range []float64{inf, 3} {
		ranges := s.Scan(paint(func(_, _ float64) float64 { return depth }), confidence)
		if guessed, measured := float64(ranges[70]), float64(ranges[2]); !math.IsNaN(guessed) || !(measured >= depth) {
			t.Errorf("at %g m the guessed side is %g and the measured side %g", depth, guessed, measured)
		}
	}
}

func BenchmarkScan(b *testing.B) {
	s, _ := New(vga, circle)
	depth := paint(func(_, y float64) float64 { return min(6, 0.25/max(y, 0)) })
	shortest := time.Hour
	for b.Loop() {
		begin := time.Now()
		s.Scan(depth, nil)
		shortest = min(shortest, time.Since(begin))
	}
	b.ReportMetric(float64(shortest), "ns/op")
}
