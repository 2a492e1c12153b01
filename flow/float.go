package flow

import "math"

// times is a·b, never fused with a sum. Flow takes many decisions between near equals, so a product
// that rounds differently on one CPU could change whole regions of the map.
func times(a, b float32) float32 { return float32(a * b) }

// dot is a·b + c·d.
func dot(a, b, c, d float32) float32 { return times(a, b) + times(c, d) }

// cross is a·b - c·d.
func cross(a, b, c, d float32) float32 { return times(a, b) - times(c, d) }

// roughInverseRoot is within 4% of 1/√a, which is enough for a weight. Roots and quotients are slow
// on small ARM cores.
func roughInverseRoot(a float32) float32 {
	return math.Float32frombits(0x5f3759df - math.Float32bits(a)>>1)
}
