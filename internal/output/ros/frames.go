package ros

import (
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/sink"
)

// MountTopic places the optical frame for good, by the pitch in the settings. It stands in for /tf,
// as tf2 cannot hold one frame both ways.
var MountTopic = Topic{
	Name: "/tf_static", Type: typeOf[tfMessage](), Latched: true,
	build: func(c *Converter, _ *sink.Map) any { return c.frames(&sink.Map{}) },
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
