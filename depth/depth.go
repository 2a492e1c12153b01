package depth

import (
	"image"
	"math"
	"slices"
	"time"

	"github.com/saddle-vision/saddle/calib"
	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/raster"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/stereo"
)

// Measure returns the map of one pair, given the pictures of the calibration's first and second
// camera. The map's Depth is in metres, and its Views are the rectified pictures, the left one in
// colour. Show the warnings to the user: they say what had to be assumed of the calibration, and what
// looks wrong in the pair.
func Measure(rig *calib.Rig, first, second image.Image, options stereo.Options) (m *sink.Map, warnings []string, err error) {
	if err := raster.Check(first, second); err != nil {
		return nil, nil, err
	}
	meter, err := New(rig, first.Bounds().Size(), options)
	if err != nil {
		return nil, nil, err
	}
	defer meter.Close()
	eyes := imagefile.ToGray(first, second)
	if m, err = meter.Measure(eyes[0], eyes[1]); err != nil {
		return nil, nil, err
	}
	colors, err := meter.pipeline.ColorView(first, second)
	if err != nil {
		return nil, nil, err
	}
	m.Views[0], m.Views[0].Pix = colors, slices.Clone(colors.Pix)
	return m, meter.Warnings(), nil
}

// Meter measures depth in pairs of one size. It is for one goroutine at a time.
type Meter struct {
	pipeline *pipeline.Pipeline
	frame    capture.Frame
	measured bool // the latest pair gave a map
}

// New prepares for pictures of the given size, which may be a scaled one of the calibration's. Close
// stops the meter's threads.
func New(rig *calib.Rig, size image.Point, options stereo.Options) (*Meter, error) {
	if _, _, err := rig.Geometry(size.X, size.Y); err != nil { // a nil rig would pass for none, and give no metres
		return nil, err
	}
	recipe := pipeline.Recipe{Task: sink.Stereo, Settings: options.Settings, Stereo: options, Cameras: pipeline.Cameras{Rig: rig}}
	p, err := pipeline.Open(recipe, size)
	if err != nil {
		return nil, err
	}
	return &Meter{pipeline: p}, nil
}

// Measure returns the map of a pair, given the pictures of the calibration's first and second camera.
// The map is the caller's. If each is released when done with, the meter reuses their memory and does
// not allocate.
func (m *Meter) Measure(first, second *image.Gray) (*sink.Map, error) {
	m.frame = capture.Frame{Left: first, Right: second, Time: time.Now()}
	out, err := m.pipeline.Compute(&m.frame)
	if m.measured = err == nil; m.measured {
		out.Expires = out.Captured.Add(math.MaxInt64) // only the caller knows how old the pictures are
	}
	return out, err
}

// Warnings says what had to be assumed of the calibration, and what looks wrong in the latest pair,
// whose pictures must still be unchanged. It takes as long as many maps, so call it for the first pair.
func (m *Meter) Warnings() []string {
	if !m.measured {
		return nil
	}
	return m.pipeline.Warnings()
}

// Close stops the meter's threads.
func (m *Meter) Close() { m.pipeline.Close() }
