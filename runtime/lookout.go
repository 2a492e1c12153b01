package runtime

import (
	"image"
	"math"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/bearing"
	"github.com/saddle-vision/saddle/internal/mapfile"
	"github.com/saddle-vision/saddle/internal/sink"
)

const (
	degree = math.Pi / 180
	sector = 5 * degree
	// The way is not known to be free if more of the sectors than this are unknown, or if fewer of the
	// pixels have a finite depth: that is how a blank wall, a covered lens or something too near looks.
	mostUnknown, leastMeasured = 0.25, 0.25
	sampleStep                 = 61 // pixels; a prime, so that samples do not line up in columns
)

// lookout finds the nearest obstacle in view.
type lookout struct{ scanner *bearing.Scanner }

func newLookout(camera *sink.Camera, size image.Point, band config.Obstacles) (*lookout, error) {
	left, right := math.Atan2(-0.5-camera.Cx, camera.Focal), math.Atan2(float64(size.X)-0.5-camera.Cx, camera.Focal)
	sectors := math.Ceil((right - left) / sector)
	step := (right - left) / sectors
	scanner, err := bearing.New(
		bearing.Camera{Width: size.X, Height: size.Y, Focal: camera.Focal, CX: camera.Cx, CY: camera.Cy},
		bearing.Options{Bins: int(sectors), First: left + step/2, Step: step, Pitch: band.Pitch * degree, Above: band.Above, Below: band.Below})
	return &lookout{scanner}, err
}

// nearest returns the horizontal range in metres: +Inf if all is clear, NaN if that is not known.
func (l *lookout) nearest(depth []float32) float64 {
	ranges, nearest := l.scanner.Scan(depth), math.Inf(1)
	if share(ranges, 1, unknown) > mostUnknown || share(depth, sampleStep, mapfile.Known) < leastMeasured {
		return math.NaN()
	}
	for _, metres := range ranges {
		if float64(metres) < nearest {
			nearest = float64(metres)
		}
	}
	return nearest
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
