package board

import (
	"image"
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/draw"

	"github.com/saddle-vision/saddle/calib"
	"github.com/saddle-vision/saddle/internal/rig/board/boardtest"
	"github.com/saddle-vision/saddle/internal/rig/camera"
	"github.com/saddle-vision/saddle/internal/rig/lattice"
	"github.com/saddle-vision/saddle/internal/system/worker"
	"github.com/saddle-vision/saddle/internal/testkit/workertest"
	"github.com/saddle-vision/saddle/simd"
)

type pictures = [][2]*image.Gray

// start runs without the worker unless the options name it.
func start(t *testing.T, s *boardtest.Studio, o Options) *Session {
	t.Helper()
	if o.Square = boardtest.Square; o.Columns == 0 {
		o.Columns, o.Rows = s.Columns, s.Rows
	}
	if o.Worker == "" {
		o.Worker = "no-such-worker"
	}
	session, err := Start(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(session.Close)
	return session
}

func calibrate(t *testing.T, s *boardtest.Studio, o Options, shots pictures) (*Result, error) {
	session := start(t, s, o)
	for _, eyes := range shots {
		if _, err := session.Add("", eyes[0], eyes[1]); err != nil {
			return nil, err
		}
	}
	return session.Fit()
}

// recovered calibrates, and fails unless the result has the studio's focal length and baseline.
func recovered(t *testing.T, s *boardtest.Studio, o Options, shots pictures, warning string) *Result {
	t.Helper()
	r, err := calibrate(t, s, o, shots)
	if err != nil {
		t.Fatal(err)
	}
	focal := r.Pair.Eyes[0].Lens.FX / s.Rig.Eyes[0].Lens.FX
	if math.Abs(focal-1) > 0.005 || math.Abs(math.Abs(r.Pair.Baseline)/boardtest.Baseline-1) > 0.005 || r.RowError > 0.1 || r.Reprojection > 0.15 ||
		!strings.Contains(strings.Join(r.Warnings, "\n"), warning) {
		r.Pair = camera.Pair{Baseline: r.Pair.Baseline}
		t.Errorf("got %.4f of the focal length, and %+v", focal, r)
	}
	return r
}

func TestLensModels(t *testing.T) {
	for name, c := range map[string]struct {
		lens          camera.Lens
		columns, rows int
		distance      float64
	}{
		Pinhole:  {boardtest.Lens(400, false, -0.25, 0.08, 0.001), 6, 6, 0.6},
		Rational: {boardtest.Lens(300, false, 0.5, 0.05, 0, 0, 0, 0.8, 0.15), 7, 5, 0.42},
		Fisheye:  {boardtest.Lens(170, true, -0.02, 0.01), 7, 5, 0.2},
	} {
		t.Run(name, func(t *testing.T) {
			s := boardtest.New(c.lens, c.columns, c.rows)
			shots := s.Session(12, c.distance, 0.5)
			recovered(t, s, Options{Lens: name}, shots, "")
			if chosen := recovered(t, s, Options{}, shots, "").Lens; name != Rational && chosen != name {
				t.Errorf("%s was chosen", chosen)
			}
		})
	}
}

func TestKindsOfBoard(t *testing.T) {
	lens := boardtest.Lens(400, false, -0.1)
	t.Run("ChArUco larger than the view", func(t *testing.T) {
		s, random := boardtest.New(lens, 24, 20), rand.New(rand.NewPCG(1, 2))
		chequered, codes := s.Shade, map[image.Point]uint32{}
		s.Shade = func(x, y float64) float64 {
			square := image.Pt(int(math.Floor(x)), int(math.Floor(y)))
			column, row := int(math.Floor(8*x))&7, int(math.Floor(8*y))&7
			if codes[square] == 0 {
				codes[square] = random.Uint32()
			}
			switch rim := min(column, row, 7-column, 7-row); {
			case rim == 0 || chequered(x, y) < 0:
				return chequered(x, y)
			case rim > 1 && codes[square]>>(4*(row-2)+column-2)&1 == 1:
				return 1
			}
			return -1
		}
		if r := recovered(t, s, Options{}, s.Session(6, 0.33, 0.5), ""); r.Board != charuco || r.Views != 6 {
			t.Errorf("%d views of a %s: %q", r.Views, r.Board, r.Warnings)
		}
	})
	for kind, shade := range map[string]func(x, y float64) float64{
		worker.Dots:          func(x, y float64) float64 { return dot(x, y, 7, 5, false) },
		worker.StaggeredDots: func(x, y float64) float64 { return -dot(x, y, 8, 7, true) },
	} {
		t.Run(kind, func(t *testing.T) {
			s := boardtest.New(lens, 7, 5)
			s.Shade = shade
			o := Options{Worker: workertest.Path(t)}
			if kind == worker.StaggeredDots {
				o.Columns, o.Rows = 7, 4 // the wrong way round
			}
			if r := recovered(t, s, o, s.Session(10, 0.65, 0.5), ""); r.Board != kind || r.Views < 8 {
				t.Errorf("%d views of %s; missed %q", r.Views, r.Board, r.Missed)
			}
		})
	}
}

// dot is -1 within the dots of a grid, and 1 around them.
func dot(x, y float64, columns, rows int, staggered bool) float64 {
	i, j := int(math.Round(x)), int(math.Round(y))
	if i < 0 || j < 0 || i >= columns || j >= rows || staggered && (i+j)%2 == 1 {
		return 1
	}
	return max(-1, min(14*(math.Hypot(x-float64(i), y-float64(j))-0.33), 1))
}

// remapped returns a picture of a size, whose pixels come from where source says.
func remapped(p *image.Gray, width, height int, source func(x, y int) (int, int)) *image.Gray {
	out := image.NewGray(image.Rect(0, 0, width, height))
	for i := range out.Pix {
		out.Pix[i] = p.GrayAt(source(i%width, i/width)).Y
	}
	return out
}

func quarterTurned(p *image.Gray) *image.Gray {
	return remapped(p, p.Rect.Dy(), p.Rect.Dx(), func(x, y int) (int, int) { return y, p.Rect.Dy() - 1 - x })
}

func upsideDown(p *image.Gray) *image.Gray { return quarterTurned(quarterTurned(p)) }

func altered(shots pictures, alter func(i int, p *[2]*image.Gray)) pictures {
	shots = slices.Clone(shots)
	for i := range shots {
		alter(i, &shots[i])
	}
	return shots
}

// However the cameras are mounted, the files that are written must give the board's true distance.
func TestMountings(t *testing.T) {
	s := boardtest.New(boardtest.Lens(400, false, -0.1), 7, 5)
	ahead := camera.Pose{Rotation: camera.Identity}
	ahead.Shift.X, ahead.Shift.Z = 0.03, 0.7
	shots := append(s.Session(8, 0.6, 0.5), [2]*image.Gray{s.Shoot(0, ahead), s.Shoot(1, ahead)})
	for warning, alter := range map[string]func(int, *[2]*image.Gray){
		"swapped":                      func(_ int, p *[2]*image.Gray) { p[0], p[1] = p[1], p[0] },
		"first camera is upside down":  func(_ int, p *[2]*image.Gray) { p[0] = upsideDown(p[0]) },
		"second camera is upside down": func(_ int, p *[2]*image.Gray) { p[1] = upsideDown(p[1]) },
		"second camera is on its side": func(_ int, p *[2]*image.Gray) { p[1] = quarterTurned(p[1]) },
		"turned anticlockwise":         func(_ int, p *[2]*image.Gray) { p[0], p[1] = quarterTurned(p[0]), quarterTurned(p[1]) },
		"turned clockwise":             func(_ int, p *[2]*image.Gray) { p[0], p[1] = quarterTurned(p[1]), quarterTurned(p[0]) },
		"": func(_ int, p *[2]*image.Gray) {
			larger := image.NewGray(image.Rect(0, 0, 600, 450))
			draw.CatmullRom.Scale(larger, larger.Rect, p[1], p[1].Rect, draw.Src, nil)
			p[1] = larger
		},
	} {
		t.Run(warning, func(t *testing.T) {
			shots := altered(shots, alter)
			paths, err := recovered(t, s, Options{}, shots, warning).Write(t.TempDir())
			if err != nil {
				t.Fatal(err)
			}
			if depth := depthOfBoard(t, paths, shots[len(shots)-1]); math.Abs(depth/0.7-1) > 0.01 {
				t.Errorf("the board is at %.3f m", depth)
			}
		})
	}
}

func depthOfBoard(t *testing.T, paths []string, raw [2]*image.Gray) float64 {
	t.Helper()
	rig, err := calib.Load(calib.Options{}, paths...)
	if err != nil {
		t.Fatal(err)
	}
	rectifier, err := rig.Rectifier(raw[0].Rect.Dx(), raw[0].Rect.Dy(), simd.Auto)
	if err != nil {
		t.Fatal(err)
	}
	left, right, err := rectifier.Rectify(raw[0], raw[1])
	if err != nil {
		t.Fatal(err)
	}
	var x, y float64
	for i, picture := range []*image.Gray{left, right} {
		points := lattice.Find(picture).Whole().Points
		for _, at := range points {
			x, y = x+float64(1-2*i)*at.X/float64(len(points)), y+float64(1-2*i)*at.Y/float64(len(points))
		}
	}
	if math.Abs(y) > 0.1 {
		t.Errorf("the rectified rows are %.2f px apart", y)
	}
	return rectifier.Geometry().Depth(x)
}

func TestWhatPeopleDo(t *testing.T) {
	s := boardtest.New(boardtest.Lens(400, false, -0.1), 7, 5)
	good := s.Session(10, 0.6, 0.5)
	blank, small := image.NewGray(good[0][0].Rect), image.NewGray(image.Rect(0, 0, 8, 8))
	blank.SetGray(0, 0, color.Gray{1})
	third := func(picture *image.Gray) pictures {
		return altered(good, func(i int, p *[2]*image.Gray) {
			if i == 2 {
				p[1] = picture
			}
		})
	}
	moved := func(dx, dy int) *image.Gray {
		return remapped(good[2][1], boardtest.Width, boardtest.Height, func(x, y int) (int, int) { return x + dx, y + dy })
	}
	for _, c := range []struct {
		shots   pictures
		warning string
	}{
		{third(moved(0, 4)), "pair 3 is left out, as its two pictures disagree"},
		{third(moved(5, 0)), "pair 3 is left out, as its two pictures disagree"},
		{third(good[6][1]), "pair 3 is left out, as its two pictures disagree"},
		{third(blank), "pair 3 (no board in the right eye)"},
	} {
		if r := recovered(t, s, Options{}, c.shots, c.warning); r.Views != len(good)-1 {
			t.Errorf("%s: %d views", c.warning, r.Views)
		}
	}
	for refusal, shots := range map[string]pictures{
		"tilt":                       s.Session(8, 0.6, 0),
		"faces the same way":         s.Session(8, 0.6, 0.06),
		"in 1 different positions":   slices.Repeat(good[:1], 5),
		"the same pictures":          altered(good, func(_ int, p *[2]*image.Gray) { p[1] = p[0] }),
		"at one moment":              altered(good, func(i int, p *[2]*image.Gray) { p[1] = good[(i+2)%len(good)][1] }),
		"no board in the right eye":  {{good[0][0], blank}},
		"none of the 1 pairs":        {{blank, blank}},
		"pair 2: the picture is 8x8": {good[0], {small, small}},
		"mirrored": altered(good, func(_ int, p *[2]*image.Gray) {
			p[1] = remapped(p[1], boardtest.Width, boardtest.Height, func(x, y int) (int, int) { return boardtest.Width - 1 - x, y })
		}),
	} {
		if r, err := calibrate(t, s, Options{}, shots); err == nil || !strings.Contains(err.Error(), refusal) {
			t.Errorf("%s: got %+v, %v", refusal, r, err)
		}
	}
	for _, o := range []Options{{Columns: 8, Rows: 6}, {Columns: 6, Rows: 4}} {
		if _, err := calibrate(t, s, o, good[:2]); err == nil || !strings.Contains(err.Error(), "give --board 7x5") {
			t.Errorf("a board of the wrong size gave %v", err)
		}
	}
}

func TestLiveCameraCountsOnlyAStillBoard(t *testing.T) {
	s := boardtest.New(boardtest.Lens(400, false, -0.1), 7, 5)
	session, goals := start(t, s, Options{Live: true}), map[Goal]bool{}
	for _, eyes := range s.Session(6, 0.6, 0.5) {
		for frame, advice := range []string{"hold the board still", "move the board", "move the board"} {
			p, err := session.Add("", eyes[0], eyes[1])
			if err != nil || p.Taken != (frame == 1) || !strings.HasPrefix(p.Advice, advice) || len(p.Corners[1]) != 35 {
				t.Fatalf("frame %d gave %+v, %v", frame, p, err)
			}
			if goals[p.Next] = true; p.Taken && p.Cells[int(8*p.Next.Y)][int(8*p.Next.X)] > p.Views/2 {
				t.Errorf("the board is sent to %+v of %v", p.Next, p.Cells)
			}
		}
	}
	if r, err := session.Fit(); err != nil || r.Views != 6 || r.Verdict != "fair" || len(goals) < 4 {
		t.Errorf("got %+v, %v, and the goals %v", r, err, goals)
	}
}
