package simd

import "github.com/saddle-vision/saddle/internal/kernel/lane"

// ProjectBall shortens each of len(radius) vectors in p to at most its radius. Component i of vector
// x is p[i*stride+x]. Radii must not be negative; lengths must stay below 1e19, and are not told
// apart below 1e-19.
func ProjectBall(level Level, p []float32, components, stride int, radius []float32) {
	if !holds(p, components, stride, len(radius)) {
		return
	}
	k := kernelsOf(level)
	if components == 2 {
		k.shortenPair(0, len(radius), p, radius, stride)
		return
	}
	k.shorten(0, len(radius), p, radius, components, stride)
}

// shortening is exactly 1 inside the ball. The floor keeps a zero vector of zero radius from 0/0.
func shortening(squaredLength, radius float32) float32 {
	return min(radius/max(lane.Sqrt(squaredLength), 1e-19), 1)
}

//saddle:kernel float32
func shorten(from, to int, p, radius []float32, components, stride int) {
	for x := from; x < to; x++ {
		sum := float32(0)
		for i := range components {
			v := p[i*stride+x]
			sum += v * v
		}
		scale := shortening(sum, radius[x])
		for i := range components {
			p[i*stride+x] *= scale
		}
	}
}

//saddle:kernel float32
func shortenPair(from, to int, p, radius []float32, stride int) {
	for x := from; x < to; x++ {
		a, b := p[x], p[stride+x]
		scale := shortening(a*a+b*b, radius[x])
		p[x] = a * scale
		p[stride+x] = b * scale
	}
}
