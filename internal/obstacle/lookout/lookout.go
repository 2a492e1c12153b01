// Package lookout finds the nearest obstacle in a depth map, or that the way cannot be vouched for.
package lookout

import (
	"math"

	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/obstacle/bearing"
	"github.com/saddle-vision/saddle/sink"
)

const (
	degree = math.Pi / 180
	sector = 5 * degree
	// The way is not known to be free if more of the sectors than this are unknown, or if fewer of the
	// pixels have a finite depth: that is how a blank wall, a covered lens or something too near looks.
	mostUnknown, leastMeasured = 0.25, 0.25
	sampleStep                 = 61 // pixels; a prime, so that samples do not line up in columns
)

// Lookout counts the points from Below metres under a camera to Above metres over it, for a camera
// that looks Pitch degrees down. One goroutine uses it.
type Lookout struct {
	Pitch, Above, Below float64

	camera  bearing.Camera
	scanner *bearing.Scanner // nil if the camera is unusable
}

// Nearest returns the horizontal range in metres: +Inf if all is clear, NaN if that is not known.
func (l *Lookout) Nearest(m *sink.Map) float64 {
	if m.Camera == nil || share(m.Depth, sampleStep, mapfile.Known) < leastMeasured {
		return math.NaN()
	}
	if camera := bearing.CameraOf(m); camera != l.camera {
		l.layOut(camera)
	}
	if l.scanner == nil {
		return math.NaN()
	}
	ranges, nearest := l.scanner.Scan(m.Depth, m.Confidence), math.Inf(1)
	if share(ranges, 1, unknown) > mostUnknown {
		return math.NaN()
	}
	for _, metres := range ranges {
		if float64(metres) < nearest {
			nearest = float64(metres)
		}
	}
	return nearest
}

func (l *Lookout) layOut(camera bearing.Camera) {
	left, right := math.Atan2(-0.5-camera.CX, camera.Focal), math.Atan2(float64(camera.Width)-0.5-camera.CX, camera.Focal)
	sectors := math.Ceil((right - left) / sector)
	step := (right - left) / sectors
	l.camera = camera
	l.scanner, _ = bearing.New(camera, bearing.Options{
		Bins: int(sectors), First: left + step/2, Step: step, Pitch: l.Pitch * degree, Above: l.Above, Below: l.Below,
	})
}

func unknown(metres float32) bool { return math.IsNaN(float64(metres)) }

func share(values []float32, step int, counts func(float32) bool) float64 {
	var counted, all float64
	for i := 0; i < len(values); i += step {
		if all++; counts(values[i]) {
			counted++
		}
	}
	return counted / all
}
