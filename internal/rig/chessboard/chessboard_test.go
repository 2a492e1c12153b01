package chessboard

import (
	"context"
	"fmt"
	"image"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/rig/camera"
	"github.com/saddle-vision/saddle/internal/system/worker"
	"github.com/saddle-vision/saddle/internal/testkit/workertest"
)

const width, height, square, baseline = 480, 360, 0.03, 0.06

type shot = [2]*image.Gray

// studio photographs a board with a known rig.
type studio struct {
	rig           camera.Pair
	columns, rows int
	rays          [2][]r3.Vec // of each raw pixel, in the rectified frame
}

func newStudio(lens camera.Lens, columns, rows int) *studio {
	rig, _ := camera.Align(lens, lens, camera.Pose{Rotation: camera.Rodrigues(r3.Vec{X: 0.02, Y: -0.01, Z: 0.015}), Shift: r3.Vec{X: -baseline}})
	s := &studio{rig: rig.Resized(width, height), columns: columns, rows: rows}
	for eye := range s.rays {
		warp, p := s.rig.Warp(eye), s.rig.Eyes[eye].Rectified
		for i := range width * height {
			x, y := warp.Target(float64(i%width), float64(i/width))
			s.rays[eye] = append(s.rays[eye], r3.Vec{X: (x - p.CX) / p.FX, Y: (y - p.CY) / p.FY, Z: 1})
		}
	}
	return s
}

// shoot takes the board's pose in the left eye's frame.
func (s *studio) shoot(eye int, board camera.Pose) *image.Gray {
	picture, back := image.NewGray(image.Rect(0, 0, width, height)), board.Inverse()
	origin := r3.Add(back.Rotation.Apply(r3.Vec{X: float64(eye) * baseline}), back.Shift)
	for i, ray := range s.rays[eye] {
		ray = back.Rotation.Apply(ray)
		at := r3.Scale(1/square, r3.Sub(origin, r3.Scale(origin.Z/ray.Z, ray)))
		x, y := at.X+float64(s.columns+1)/2, at.Y+float64(s.rows+1)/2
		soft := func(v float64) float64 { return max(-1, min(4*math.Sin(math.Pi*v), 1)) }
		if picture.Pix[i] = 228; x > 0 && y > 0 && x < float64(s.columns+1) && y < float64(s.rows+1) {
			picture.Pix[i] = uint8(128.5 - 100*soft(x)*soft(y))
		}
	}
	return picture
}

// session shows the board all over the view, tilted by up to so many radians and turned on its side.
func (s *studio) session(count int, distance, tilt float64) (pictures []shot) {
	random, p := rand.New(rand.NewPCG(3, 4)), s.rig.Eyes[0].Rectified
	spread := func(size float64) float64 { return size * (2*random.Float64() - 1) }
	for i := range count {
		turn := camera.Rodrigues(r3.Vec{X: spread(tilt), Y: spread(tilt)}).Times(camera.Rodrigues(r3.Vec{Z: float64(i%2) * math.Pi / 2}))
		pose := camera.Pose{Rotation: turn, Shift: r3.Scale(distance, r3.Vec{X: baseline/2/distance + spread(115/p.FX), Y: spread(75 / p.FX), Z: 1})}
		pictures = append(pictures, shot{s.shoot(0, pose), s.shoot(1, pose)})
	}
	return pictures
}

func (s *studio) calibrate(t *testing.T, lens string, shots []shot, live bool, views int) (*Result, error) {
	o := Options{Capture: capture.Options{Worker: workertest.Path(t)}, Columns: s.columns, Rows: s.rows, Square: square, Lens: lens, Views: views, Progress: t.Logf}
	count := 0
	return o.calibrate(t.Context(), pairs{live: live, next: func(context.Context) (string, [2]*image.Gray, error) {
		if count++; count > len(shots) {
			return "", shot{}, io.EOF
		}
		return fmt.Sprint("pair ", count), shots[count-1], nil
	}})
}

// recovered fails unless the result has the studio's focal length and baseline.
func (s *studio) recovered(t *testing.T, r *Result, err error, sign float64) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	focal := r.Pair.Eyes[0].Lens.FX / s.rig.Eyes[0].Lens.FX
	if math.Abs(focal-1) > 0.005 || math.Abs(r.Pair.Baseline/baseline-sign) > 0.005 || r.RowError > 0.1 || r.Reprojection > 0.15 {
		t.Errorf("got %+v", r)
	}
}

func lens(focal float64, fisheye bool, distortion ...float64) camera.Lens {
	l := camera.Lens{Pinhole: camera.Pinhole{FX: focal, FY: focal, CX: 243, CY: 177}, Fisheye: fisheye}
	copy(l.Distortion[:], distortion)
	return l
}

func TestLensModels(t *testing.T) {
	for name, c := range map[string]struct {
		lens          camera.Lens
		columns, rows int
		distance      float64
	}{
		worker.Pinhole:  {lens(400, false, -0.25, 0.08, 0.001), 6, 6, 0.6},
		worker.Rational: {lens(300, false, 0.5, 0.05, 0, 0, 0, 0.8, 0.15), 7, 5, 0.42},
		worker.Fisheye:  {lens(200, true, -0.02, 0.01), 7, 5, 0.27},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStudio(c.lens, c.columns, c.rows)
			r, err := s.calibrate(t, name, s.session(12, c.distance, 0.5), false, 25)
			s.recovered(t, r, err, 1)
		})
	}
}

func TestWhatPeopleDo(t *testing.T) {
	s := newStudio(lens(400, false, -0.1), 7, 5)
	good := s.session(10, 0.6, 0.5)
	altered := func(alter func(i int, p *shot)) []shot {
		pictures := slices.Clone(good)
		for i := range pictures {
			alter(i, &pictures[i])
		}
		return pictures
	}
	warns := func(t *testing.T, r *Result, text string) {
		if !strings.Contains(strings.Join(r.Warnings, "\n"), text) {
			t.Errorf("the warnings are %q", r.Warnings)
		}
	}
	t.Run("the board moves between the eyes' pictures", func(t *testing.T) {
		r, err := s.calibrate(t, worker.Pinhole, altered(func(i int, p *shot) {
			if right := *p[1]; i == 2 {
				right.Pix = slices.Concat(right.Pix[4*width:], right.Pix[:4*width])
				p[1] = &right
			}
		}), false, 25)
		s.recovered(t, r, err, 1)
		warns(t, r, "pair 3 is left out")
	})
	t.Run("the eyes are swapped", func(t *testing.T) {
		r, err := s.calibrate(t, worker.Pinhole, altered(func(_ int, p *shot) { p[0], p[1] = p[1], p[0] }), false, 25)
		s.recovered(t, r, err, -1)
		warns(t, r, "swapped")
	})
	t.Run("a live camera counts only a still board", func(t *testing.T) {
		pictures := slices.Clone(good)
		for _, p := range good {
			pictures = append(pictures, p, p, p)
		}
		r, err := s.calibrate(t, worker.Pinhole, pictures, true, 6)
		if s.recovered(t, r, err, 1); r.Views != 6 || r.Pictures < len(good)+3*5 || r.Pictures == len(pictures) {
			t.Errorf("%d views were taken from %d pairs", r.Views, r.Pictures)
		}
	})
	blank, small := image.NewGray(image.Rect(0, 0, width, height)), image.NewGray(image.Rect(0, 0, 8, 8))
	for refusal, pictures := range map[string][]shot{
		"tilt":                       s.session(8, 0.6, 0),
		"faces the same way":         s.session(8, 0.6, 0.06),
		"in 1 different positions":   slices.Repeat(good[:1], 5),
		"the same pictures":          altered(func(_ int, p *shot) { p[1] = p[0] }),
		"at one moment":              altered(func(i int, p *shot) { p[1] = good[(i+2)%len(good)][1] }),
		"none of the 1 pairs":        {{good[0][0], blank}},
		"pair 2: the picture is 8x8": {good[0], {small, small}},
	} {
		t.Run(refusal, func(t *testing.T) {
			if r, err := s.calibrate(t, worker.Pinhole, pictures, false, 25); err == nil || !strings.Contains(err.Error(), refusal) {
				t.Errorf("got %+v, %v", r, err)
			}
		})
	}
}

func TestPairByName(t *testing.T) {
	got := pairByName(strings.Fields("calib/L1.jpg calib/R1.jpg calib/L2.jpg left/left3.png right/right3.png 4_Left.PNG 4_Right.png " +
		"cam0/5.png cam1/5.png left.yaml right.yaml .left6.png .right6.png left/board_l.png left/board_r.png"))
	want := "[[calib/L1.jpg calib/R1.jpg] [left/left3.png right/right3.png] [4_Left.PNG 4_Right.png] [cam0/5.png cam1/5.png] [left/board_l.png left/board_r.png]]"
	if fmt.Sprint(got) != want {
		t.Errorf("got %v", got)
	}
}
