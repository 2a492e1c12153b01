package ros

import (
	"math"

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
