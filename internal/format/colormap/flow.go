package colormap

import (
	"image"
	"image/color"
	"math"
)

// wheel is the colour wheel of the Middlebury flow benchmark (Baker et al., IJCV 2011).
var wheel = func() (colors []color.RGBA) {
	hues := []color.RGBA{{255, 0, 0, 255}, {255, 255, 0, 255}, {0, 255, 0, 255}, {0, 255, 255, 255}, {0, 0, 255, 255}, {255, 0, 255, 255}}
	for i, steps := range []int{15, 6, 4, 11, 13, 6} {
		colors = append(colors, gradient(steps+1, []color.RGBA{hues[i], hues[(i+1)%len(hues)]})[:steps]...)
	}
	return colors
}()

// Wheel returns the colour of a motion given in units of the full scale: hue shows its direction,
// saturation its length. Motion beyond the scale is darkened.
func Wheel(u, v float32) color.RGBA {
	if !finite(u) || !finite(v) {
		return black
	}
	at := (math.Atan2(-float64(v), -float64(u))/math.Pi + 1) / 2 * float64(len(wheel)-1)
	hue := mix(wheel[int(at)], wheel[(int(at)+1)%len(wheel)], float32(at-math.Floor(at)))
	if length := length(u, v); length <= 1.0001 {
		return mix(color.RGBA{255, 255, 255, 255}, hue, min(length, 1))
	}
	return mix(hue, black, 0.25)
}

func length(u, v float32) float32 { return float32(math.Sqrt(float64(u*u + v*v))) }

// Flow paints motion with full saturation at scale pixels; a scale of 0 takes the longest motion.
func Flow(dst *image.RGBA, u, v []float32, scale float32) {
	if scale <= 0 {
		scale = max(Longest(u, v), 1e-3)
	}
	for i := range u {
		set(dst, i, Wheel(u[i]/scale, v[i]/scale))
	}
}

// Longest returns the length of the longest valid motion.
func Longest(u, v []float32) (longest float32) {
	for i := range u {
		if l := length(u[i], v[i]); finite(l) {
			longest = max(longest, l)
		}
	}
	return longest
}
