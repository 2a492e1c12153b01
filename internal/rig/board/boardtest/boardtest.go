// Package boardtest photographs calibration boards with a known rig.
package boardtest

import (
	"image"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/internal/rig/camera"
)

// The size of a picture in pixels, and of a square and the baseline in metres.
const Width, Height, Square, Baseline = 480, 360, 0.03, 0.06

// Studio is a rig and a board.
type Studio struct {
	Rig           camera.Pair
	Columns, Rows int // inner corners
	// Shade gives the board's grey, from -1 to 1, at a place in squares from its first inner corner.
	Shade func(x, y float64) float64

	rays [2][]r3.Vec // of each raw pixel, in the rectified frame
}

// Lens returns a lens whose centre is a little off the picture's.
func Lens(focal float64, fisheye bool, distortion ...float64) camera.Lens {
	l := camera.Lens{Pinhole: camera.Pinhole{FX: focal, FY: focal, CX: 243, CY: 177}, Fisheye: fisheye}
	copy(l.Distortion[:], distortion)
	return l
}

// New returns a studio with a chessboard, and two cameras that are not quite parallel.
func New(lens camera.Lens, columns, rows int) *Studio {
	rig, _ := camera.Align(lens, lens, camera.Pose{Rotation: camera.Rodrigues(r3.Vec{X: 0.02, Y: -0.01, Z: 0.015}), Shift: r3.Vec{X: -Baseline}})
	s := &Studio{Rig: rig.Resized(Width, Height), Columns: columns, Rows: rows}
	s.Shade = func(x, y float64) float64 {
		if x < -1 || y < -1 || x > float64(columns) || y > float64(rows) {
			return 1
		}
		soft := func(v float64) float64 { return max(-1, min(4*math.Sin(math.Pi*v), 1)) }
		return -soft(x) * soft(y)
	}
	for eye := range s.rays {
		warp, p := s.Rig.Warp(eye), s.Rig.Eyes[eye].Rectified
		for i := range Width * Height {
			x, y := warp.Target(float64(i%Width), float64(i/Width))
			s.rays[eye] = append(s.rays[eye], r3.Vec{X: (x - p.CX) / p.FX, Y: (y - p.CY) / p.FY, Z: 1})
		}
	}
	return s
}

// Shoot takes the pose of the board's middle in the rectified left eye's frame.
func (s *Studio) Shoot(eye int, board camera.Pose) *image.Gray {
	picture, back := image.NewGray(image.Rect(0, 0, Width, Height)), board.Inverse()
	origin := r3.Add(back.Rotation.Apply(r3.Vec{X: float64(eye) * Baseline}), back.Shift)
	for i, ray := range s.rays[eye] {
		ray = back.Rotation.Apply(ray)
		at := r3.Scale(1/Square, r3.Sub(origin, r3.Scale(origin.Z/ray.Z, ray)))
		if picture.Pix[i] = 228; r3.Norm2(at) < 1e6 {
			picture.Pix[i] = uint8(128.5 + 100*s.Shade(at.X+float64(s.Columns-1)/2, at.Y+float64(s.Rows-1)/2))
		}
	}
	return picture
}

// Session shows the board all over the view at a distance in metres, tilted by up to so many radians,
// and every other time on its side.
func (s *Studio) Session(count int, distance, tilt float64) (pictures [][2]*image.Gray) {
	random, p := rand.New(rand.NewPCG(3, 4)), s.Rig.Eyes[0].Rectified
	spread := func(size float64) float64 { return size * (2*random.Float64() - 1) }
	for i := range count {
		turn := camera.Rodrigues(r3.Vec{X: spread(tilt), Y: spread(tilt)}).Times(camera.Rodrigues(r3.Vec{Z: float64(i%2) * math.Pi / 2}))
		pose := camera.Pose{Rotation: turn, Shift: r3.Scale(distance, r3.Vec{X: Baseline/2/distance + spread(115/p.FX), Y: spread(75 / p.FX), Z: 1})}
		pictures = append(pictures, [2]*image.Gray{s.Shoot(0, pose), s.Shoot(1, pose)})
	}
	return pictures
}
