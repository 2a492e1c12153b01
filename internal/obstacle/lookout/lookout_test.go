package lookout

import (
	"math"
	"testing"

	"github.com/saddle-vision/saddle/sink"
)

func TestNearest(t *testing.T) {
	nan, l := math.NaN(), Lookout{Above: 0.3, Below: 0.1}
	for name, c := range map[string]struct {
		from, to    int // the columns that differ from a wall 4 m away
		depth, want float64
	}{
		"a pole 3 px wide":             {159, 162, 1, 1},
		"a small gap in what is known": {0, 30, nan, 4},
		"half the view unknown":        {0, 160, nan, nan},
		"nothing but infinity":         {0, 320, math.Inf(1), nan},
	} {
		m := &sink.Map{Width: 320, Height: 240, Camera: &sink.Camera{Focal: 256, Cx: 159.5, Cy: 119.5}, Depth: make([]float32, 320*240)}
		for i := range m.Depth {
			if m.Depth[i] = 4; i%320 >= c.from && i%320 < c.to {
				m.Depth[i] = float32(c.depth)
			}
		}
		if got := l.Nearest(m); math.IsNaN(got) != math.IsNaN(c.want) || math.Abs(got-c.want) > 0.01 {
			t.Errorf("%s gave %g m, not %g", name, got, c.want)
		}
	}
}
