package segment

import (
	"bytes"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

// A region is a ghost if its outline has ghostRatio times as much contrast in the scene as in the frame.
// It then fades within three frames.
const ghostRatio, ghostTicks = 1.3, fadeTicks/3 + 1

// hurryGhosts ages the changed regions whose outline is in the scene rather than in the frame. Those
// are places that something has left, such as a car that was parked at the start.
func (s *scene) hurryGhosts() {
	copy(s.unvisited, s.labels)
	for start := 0; ; {
		skip := bytes.IndexByte(s.unvisited[start:], 1)
		if skip < 0 {
			return
		}
		start += skip
		if now, usual := s.traceRegion(start); float64(usual) > ghostRatio*float64(now) {
			for _, cell := range s.region {
				covered := &s.covered[s.at(cell.y)+cell.x]
				*covered = lane.AddSat(*covered, ghostTicks)
			}
		}
	}
}

type position struct{ x, y int }

// traceRegion collects the region of a changed cell, and sums the contrast across its outline.
func (s *scene) traceRegion(start int) (now, usual int) {
	s.region, s.unvisited[start] = append(s.region[:0], position{start % s.width, start / s.width}), 0
	for next := 0; next < len(s.region); next++ {
		cell := s.region[next]
		for _, step := range [...]position{{-1, 0}, {1, 0}, {0, -1}, {0, 1}} {
			x, y := cell.x+step.x, cell.y+step.y
			switch i := y*s.width + x; {
			case uint(x) >= uint(s.width) || uint(y) >= uint(s.height):
			case s.unvisited[i] == 1:
				s.region, s.unvisited[i] = append(s.region, position{x, y}), 0
			case s.labels[i] == 0:
				// The cell on the outline is often mixed, so the one behind it speaks.
				inX, inY := min(max(cell.x-step.x, 0), s.width-1), min(max(cell.y-step.y, 0), s.height-1)
				now += colorGap(s.frameRow(y)[x:], s.frameRow(inY)[inX:], s.span)
				usual += colorGap(s.usualRow(y)[x:], s.usualRow(inY)[inX:], s.stride)
			}
		}
	}
	return now, usual
}

func colorGap(a, b []uint8, stride int) int {
	return int(max(lane.AbsDiff(a[0], b[0]), lane.AbsDiff(a[stride], b[stride]), lane.AbsDiff(a[2*stride], b[2*stride])))
}
