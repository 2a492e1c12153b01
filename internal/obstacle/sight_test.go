package obstacle

import (
	"encoding/json"
	"image"
	"image/draw"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/stereo"
)

// realPair is a scene of the public data. Only some have a focal length and a baseline.
type realPair struct {
	name            string
	left, right     *image.Gray
	Focal, Baseline float64
	MaxDisparity    int `json:"max_disparity"`
}

func realPairs(t testing.TB) (pairs []realPair) {
	for _, set := range []string{"data", "field"} {
		folders, _ := filepath.Glob(filepath.Join(shareddata.Path(t, set, "stereo"), "*"))
		for _, folder := range folders {
			p := realPair{name: filepath.Base(folder), Focal: vga.Focal, Baseline: vga.Baseline}
			meta, err := os.ReadFile(filepath.Join(folder, "meta.json"))
			if err == nil {
				err = json.Unmarshal(meta, &p)
			}
			if err == nil {
				p.left, p.right, err = imagefile.ReadPair(filepath.Join(folder, "left.png"), filepath.Join(folder, "right.png"))
			}
			if err != nil {
				t.Fatal(err)
			}
			pairs = append(pairs, p)
		}
	}
	return pairs
}

// nearerBy crops a pair so that every disparity grows.
func (p realPair) nearerBy(pixels int) (left, right *image.Gray) {
	size := p.left.Rect
	size.Max.X -= pixels
	left, right = image.NewGray(size), image.NewGray(size)
	draw.Draw(left, size, p.left, image.Point{}, draw.Src)
	draw.Draw(right, size, p.right, image.Pt(pixels, 0), draw.Src)
	return left, right
}

// covered is what a sensor gives under a lens cap at full gain, or behind a finger that lets light through.
func covered(size image.Rectangle, random *rand.Rand) *image.Gray {
	picture, glow := image.NewGray(size), float64(random.IntN(2)*100)
	for i := range picture.Pix {
		picture.Pix[i] = uint8(max(16+glow*float64(i%size.Dx())/float64(size.Dx())+5*random.NormFloat64(), 0))
	}
	return picture
}

func looked(left, right *image.Gray, disparities int) *sight {
	s := newSight(left.Rect.Dx(), left.Rect.Dy(), 0, disparities-1, 0, search.SIMD)
	s.look(left.Pix, right.Pix)
	return s
}

func (s *sight) nearShare() float64 {
	return float64(len(slices.DeleteFunc(slices.Clone(s.tooNear), func(d int16) bool { return d == 0 }))) / float64(s.columns*s.rows)
}

func TestSightOnRealPairs(t *testing.T) {
	pairs, random := realPairs(t), rand.New(rand.NewPCG(1, 1))
	var found float64
	var unnoticed []string
	for i, p := range pairs {
		// KITTI's truth leaves out some cars that are nearer than its greatest disparity.
		disparities := max(p.MaxDisparity, stereo.DefaultDisparities)
		if strings.HasPrefix(p.name, "kitti") {
			disparities = 192
		}
		s := looked(p.left, p.right, disparities)
		if fault, _ := s.fault(100); fault != "" || s.nearShare() > 0 {
			t.Errorf("%s: %.1f%% is too near, and the fault is %q", p.name, 100*s.nearShare(), fault)
		}
		if fault, _ := looked(p.right, p.left, disparities).fault(100); !strings.Contains(fault, "swapped") {
			unnoticed = append(unnoticed, p.name)
		}
		eyes := [2]*image.Gray{p.left, p.right}
		eyes[i%2] = covered(p.left.Rect, random)
		if fault, _ := looked(eyes[0], eyes[1], disparities).fault(100); !strings.Contains(fault, "blind") {
			t.Errorf("%s with a lens covered: the fault is %q", p.name, fault)
		}
		left, right := p.nearerBy(90)
		found += looked(left, right, stereo.DefaultDisparities).nearShare() / float64(len(pairs))
	}
	t.Logf("of %d pairs shifted by 90 px, %.0f%% of the area is found to be too near", len(pairs), 100*found)
	if found < 0.7 || len(unnoticed) > 0 {
		t.Errorf("%.0f%% is found to be too near, and swapped eyes go unnoticed in %v", 100*found, unnoticed)
	}
}

func TestRealPairsThatAreTooNearAreNeverFarther(t *testing.T) {
	var bins, near, farther float64
	for _, p := range realPairs(t) {
		if !strings.HasPrefix(p.name, "eth3d") {
			continue
		}
		left, right := p.nearerBy(90)
		m := matched(t, left, right, p.Focal, p.Baseline)
		monitor(nil).Watch(m, Pose{Vehicle: Air, Known: true})
		for bearing := (m.Scan.First + 2) / 5 * 5; bearing <= -m.Scan.First-2; bearing += 5 {
			if bins++; math.IsInf(bin(m, bearing), -1) {
				near++
			} else if bin(m, bearing) > 0 {
				farther++
				t.Logf("%s has %.2f m at %d°", p.name, bin(m, bearing), bearing)
			}
		}
		if m.Scan.Nearest() != 0 {
			t.Errorf("%s: the nearest is %g m", p.name, m.Scan.Nearest())
		}
	}
	if t.Logf("of %g bins, %g are too near and %g have a range", bins, near, farther); near < 0.9*bins || farther > 0 {
		t.Fail()
	}
}

// withStrip puts an upright strip of one picture in front of the middle of a pair.
func (p realPair) withStrip(front *image.Gray, x, width, disparity int) (left, right *image.Gray) {
	size := image.Rect(0, 0, 640, 360)
	left, right = image.NewGray(size), image.NewGray(size)
	corner, strip := p.left.Rect.Max.Sub(size.Max).Div(2), image.Rect(x, 0, x+width, size.Dy())
	draw.Draw(left, size, p.left, corner, draw.Src)
	draw.Draw(right, size, p.right, corner, draw.Src)
	draw.Draw(left, strip, front, image.Pt(width, 0), draw.Src)
	draw.Draw(right, strip.Sub(image.Pt(disparity, 0)), front, image.Pt(width, 0), draw.Src)
	return left, right
}

func TestNearThingIsNeverTakenForTheSceneBehindIt(t *testing.T) {
	pairs := slices.DeleteFunc(realPairs(t), func(p realPair) bool { return !strings.HasPrefix(p.name, "eth3d") })
	for _, c := range []struct {
		name                string
		x, width, disparity int
		want                span
	}{
		{"pole", 300, 30, 100, tooNearSpan},
		{"at the right border", 540, 100, 100, tooNearSpan},
		{"at a quarter of the least distance", 350, 150, 250, tooNearSpan},
		{"nearer than the coarse match reaches", 380, 150, 360, neverFree},
		{"out of the right eye's view", 0, 100, 120, neverFree},
	} {
		for i, p := range pairs {
			left, right := p.withStrip(pairs[(i+len(pairs)/2)%len(pairs)].left, c.x, c.width, c.disparity)
			m := matched(t, left, right, vga.Focal, vga.Baseline)
			monitor(nil).Watch(m, flying(0, 0))
			if got := bin(m, int(math.Round(math.Atan2(float64(c.x+c.width/2)-m.Camera.Cx, vga.Focal)/degree))); !c.want.holds(got) {
				t.Errorf("%s, before %s: the range is %g m", c.name, p.name, got)
			}
		}
	}
}

func TestEmptyMapIsBlindUnlessThingsAreTooNear(t *testing.T) {
	for metres, blind := range map[float64]bool{3: true, 0.5: false} {
		m := shoot(t, lean{}, wall(metres))
		clear(m.Confidence) // as after a knock to the rig, which the coarse match forgives
		w := monitor(nil)
		for range 2 {
			m.Captured = m.Captured.Add(patience)
			w.Watch(m, Pose{})
		}
		if (m.Blind != "") != blind {
			t.Errorf("with a wall at %g m the fault is %q", metres, m.Blind)
		}
	}
}

func TestRepeatedPatternIsNotTooNear(t *testing.T) {
	for _, pattern := range []scene.Pattern{scene.Rough, scene.Stripes, scene.Bricks, scene.Tiles, scene.Planks} {
		for _, metres := range []float64{2.1, 4.7, 8.7, 12} {
			renderer := scene.New(scene.Scene{Objects: []scene.Object{{Shape: scene.Wall(metres), Texture: scene.Texture{Pattern: pattern, Size: metres / 4.65}}}}, vga)
			s := looked(renderer.Gray(nil, scene.Shot{Noise: 1}), renderer.Gray(nil, scene.Shot{Right: true, Noise: 1}), 64)
			if _, wrong := s.fault(100); wrong || s.nearShare() > 0 {
				t.Errorf("pattern %d at %g m: %.0f%% is too near; swapped: %v", pattern, metres, 100*s.nearShare(), wrong)
			}
		}
	}
}

func TestBlindnessMustLastAndVouchesForNothingMeanwhile(t *testing.T) {
	good, w := shoot(t, lean{}, wall(3)), monitor(nil)
	dark := matched(t, good.Views[0].Image().(*image.Gray), covered(image.Rect(0, 0, 640, 480), rand.New(rand.NewPCG(1, 1))), vga.Focal, vga.Baseline)
	now := time.Now()
	show := func(m *sink.Map, frames int, blind bool) {
		t.Helper()
		for range frames {
			now = now.Add(100 * time.Millisecond)
			m.Captured = now
			w.Watch(m, Pose{})
		}
		if (m.Blind != "") != blind || m == dark && !math.IsNaN(m.Scan.Nearest()) {
			t.Errorf("the fault is %q, and the nearest obstacle %g m", m.Blind, m.Scan.Nearest())
		}
	}
	show(good, 1, false)
	show(dark, 9, false)
	show(dark, 1, true)
	show(good, 1, true)
	show(good, 4, false)
}

// Any size, range and camera must be safe, as the kernels check no bounds but the portable ones do.
func TestOddSizesAndRanges(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 300 {
		width, height := 1+random.IntN(150), 1+random.IntN(80)
		options := stereo.Options{Disparities: 1 + random.IntN(100), MinDisparity: random.IntN(60) - 30}
		options.SIMD = simd.Portable
		camera := &sink.Camera{Focal: 20 + 500*random.Float64(), Baseline: 0.1, Cx: float64(random.IntN(3*width) - width), Cy: float64(height / 2), Offset: 31}
		camera.MinDepth = camera.Focal * camera.Baseline / (float64(options.MinDisparity+options.Disparities-1) + camera.Offset)
		picture, shift := covered(image.Rect(0, 0, width+100, height), random).Pix, random.IntN(100)
		m := &sink.Map{Width: width, Height: height, Camera: camera, Views: [2]sink.View{{Pix: picture[:width*height]}, {Pix: picture[shift:][:width*height]}}}
		for range width * height {
			depth := []float64{math.NaN(), math.Inf(1), camera.MinDepth, 2, 1e30}[random.IntN(5)]
			m.Depth, m.Disparity, m.Confidence = append(m.Depth, float32(depth)), append(m.Disparity, 1), append(m.Confidence, uint8(127*random.IntN(3)))
		}
		NewMonitor(config.Default().Obstacles, options).Watch(m, Pose{Known: random.IntN(2) == 0, Roll: 7 * random.Float64(), Pitch: float64(random.IntN(5)) * math.Pi / 4})
		if _, err := json.Marshal(m.Scan); err != nil {
			t.Fatal(err)
		}
	}
}

// BenchmarkWatch gives the shortest times for a VGA map, and their share of the stereo task's.
func BenchmarkWatch(b *testing.B) {
	m, w := shoot(b, lean{}, floor(0.5), wall(6)), monitor(nil)
	matcher, _ := stereo.New(m.Width, m.Height, search)
	defer matcher.Close()
	shortest := [3]time.Duration{time.Hour, time.Hour, time.Hour}
	for b.Loop() {
		for i, step := range []func(){
			func() { _, _ = matcher.Match(m.Views[0].Image().(*image.Gray), m.Views[1].Image().(*image.Gray)) },
			func() { w.Watch(m, Pose{}) },
			func() { w.view.sight.look(m.Views[0].Pix, m.Views[1].Pix) },
		} {
			begin := time.Now()
			step()
			shortest[i] = min(shortest[i], time.Since(begin))
		}
	}
	b.ReportMetric(float64(shortest[1]), "ns/op")
	b.ReportMetric(float64(shortest[2]), "coarse-ns")
	b.ReportMetric(float64(shortest[1])/float64(shortest[0]), "of-stereo")
}
