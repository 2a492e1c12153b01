package sink_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/sink"
)

func TestMostlyUnmeasuredSectorsReportNoEdgeOfTheirNeighbour(t *testing.T) {
	// Five sectors see a wall at 6 m. The five beside them are mostly unmeasured.
	for _, c := range []struct {
		sectors      int // in which an obstacle is glimpsed
		metres, want float32
	}{
		{0, 0, float32(math.NaN())}, {3, 6, float32(math.NaN())}, {4, 6, 6}, {1, 2, 2},
	} {
		s := sink.Scan{Obstacles: slices.Repeat([]float32{float32(math.Inf(1))}, 10), Free: make([]float32, 10)}
		for i := range 5 {
			if s.Obstacles[i], s.Free[i] = 6, 6; i < c.sectors {
				s.Obstacles[5+i] = c.metres
			}
		}
		onTheRight := s.Span(5, 9)
		slices.Reverse(s.Obstacles)
		slices.Reverse(s.Free)
		if got := fmt.Sprint(s.Span(0, 4), onTheRight); got != fmt.Sprint(c.want, c.want) {
			t.Errorf("%d sectors at %g m give %s on the left and the right, want %g", c.sectors, c.metres, got, c.want)
		}
	}
}
