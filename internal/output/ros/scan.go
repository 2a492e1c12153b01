package ros

import (
	"math"
	"slices"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/obstacle/bearing"
	"github.com/saddle-vision/saddle/sink"
)

const (
	degree       = math.Pi / 180
	maxScanRange = 100 // metres
)

// scan is the LaserScan of one camera.
type scan struct {
	camera  bearing.Camera
	scanner *bearing.Scanner // nil if the camera's model is unusable; every range is then unknown
	message laserScan
}

// layOut puts one bin on each degree of the view, anticlockwise as ROS counts.
func (s *scan) layOut(camera bearing.Camera, o config.ROSMessages) {
	right := math.Floor(math.Atan2(float64(camera.Width-1)-camera.CX, camera.Focal) / degree)
	left := math.Floor(math.Atan2(camera.CX, camera.Focal) / degree)
	bins := min(max(int(left+right)+1, 1), 180)
	s.camera = camera
	s.scanner, _ = bearing.New(camera, bearing.Options{
		Bins: bins, First: right * degree, Step: -degree, Pitch: o.Pitch * degree, Above: o.Above, Below: o.Below, Reach: maxScanRange,
	})
	s.message = laserScan{
		AngleMin: float32(-right * degree), AngleMax: float32((float64(bins-1) - right) * degree), AngleIncrement: degree,
		RangeMax: maxScanRange, Ranges: slices.Repeat([]float32{float32(math.NaN())}, bins),
	}
}

func (c *Converter) laser(m *sink.Map) any {
	s := &c.scan
	if camera := bearing.CameraOf(m); camera != s.camera {
		s.layOut(camera, c.options)
	}
	// Readers discard a range at or under the minimum, so the nearest obstacles are kept above it.
	const nearest = 0.01
	s.message.Header, s.message.RangeMin = Header{c.header.Stamp, c.link}, nearest/2
	if s.scanner != nil {
		for i, metres := range s.scanner.Scan(m.Depth, m.Confidence) {
			s.message.Ranges[i] = max(metres, nearest)
		}
	}
	return &s.message
}
