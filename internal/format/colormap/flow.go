package colormap

import (
	"encoding/binary"
	"image"
	"image/color"
	"math"
	"sync"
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

// discRadius makes a step of the disc two levels of saturation, which no eye tells apart.
const discRadius = 128

// wheelDisc has the wheel's colours ready for motions within the scale.
var wheelDisc = sync.OnceValue(func() *[2 * discRadius][2 * discRadius]uint32 {
	disc := new([2 * discRadius][2 * discRadius]uint32)
	for y := range disc {
		for x := range disc[y] {
			disc[y][x] = pack(Wheel(float32(x-discRadius)/discRadius, float32(y-discRadius)/discRadius))
		}
	}
	return disc
})

// Flow paints motion with full saturation at scale pixels; a scale of 0 takes the longest motion.
func Flow(dst *image.RGBA, u, v []float32, scale float32) {
	if scale <= 0 {
		scale = max(Longest(u, v), 1e-3)
	}
	disc, steps := wheelDisc(), discRadius/scale
	for i := range u {
		if x, y := u[i]*steps, v[i]*steps; x*x+y*y < (discRadius-1)*(discRadius-1) {
			binary.LittleEndian.PutUint32(dst.Pix[4*i:], disc[int(y+discRadius+0.5)][int(x+discRadius+0.5)])
		} else {
			set(dst, i, Wheel(u[i]/scale, v[i]/scale))
		}
	}
}

// Longest returns the length of the longest valid motion.
func Longest(u, v []float32) (longest float32) {
	for i := range u {
		if squared := u[i]*u[i] + v[i]*v[i]; squared > longest && finite(squared) {
			longest = squared
		}
	}
	return float32(math.Sqrt(float64(longest)))
}
