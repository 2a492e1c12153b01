package ros

import (
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/sink"
)

const degree = math.Pi / 180

func hasScan(m *sink.Map) bool { return m.Scan != nil }

// laser gives the map's scan anticlockwise, as ROS counts.
func (c *Converter) laser(m *sink.Map) any {
	s, last := m.Scan, len(m.Scan.Free)-1
	c.scan = laserScan{
		Header:   Header{c.header.Stamp, c.link},
		AngleMin: float32(float64(-s.First-last) * degree), AngleMax: float32(float64(-s.First) * degree), AngleIncrement: degree,
		RangeMin: float32(s.MinRange), RangeMax: float32(s.MaxRange), Ranges: c.scan.Ranges[:0],
	}
	for i := range s.Free {
		c.scan.Ranges = append(c.scan.Ranges, s.Range(last-i))
	}
	return &c.scan
}

// frames places the optical frame in the level link frame, by the tilt that the scan was levelled
// for, or without a scan by the configured pitch.
func (c *Converter) frames(m *sink.Map) any {
	pitch, roll := c.options.Pitch*degree, 0.0
	if m != nil && m.Scan != nil {
		down := m.Scan.Down
		pitch, roll = math.Atan2(down[2], math.Hypot(down[0], down[1])), math.Atan2(down[0], down[1])
	}
	quarterTurns := quat.Number{Real: 0.5, Imag: -0.5, Jmag: 0.5, Kmag: -0.5} // from z forward and y down
	tilt := quat.Mul(quat.Number(r3.NewRotation(pitch, r3.Vec{Y: 1})), quat.Number(r3.NewRotation(roll, r3.Vec{X: 1})))
	q := quat.Mul(tilt, quarterTurns)
	c.tf.Transforms = append(c.tf.Transforms[:0], transformStamped{
		Header: Header{c.header.Stamp, c.link}, ChildFrameID: c.optical,
		Transform: transform{Rotation: quaternion{X: q.Imag, Y: q.Jmag, Z: q.Kmag, W: q.Real}},
	})
	return &c.tf
}
