package runtime

import (
	"encoding/json"
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/sink"
)

func medianDepth(m *sink.Map) float64 {
	known := slices.DeleteFunc(slices.Clone(m.Depth), func(z float32) bool { return !(z > 0) })
	slices.Sort(known)
	return float64(known[len(known)/2])
}

func TestBlindOrSwappedEyesFailTheHealthWithinThreeSeconds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pair, covered := pairOf(scene.Courtyard(), 320, 240, 0), image.NewGray(image.Rect(0, 0, 320, 240))
		for i, random := 0, rand.New(rand.NewPCG(1, 1)); i < len(covered.Pix); i++ {
			covered.Pix[i] = uint8(10 + random.IntN(8))
		}
		c, cam := small(), new(camera).show(pair)
		c.Capture.Freeze, c.Stereo.Disparities = -time.Second, 64
		r := launch(t, c, cam.source(time.Second/4))
		for want, picture := range map[string]capture.Picture{
			"lens covered": {Image: pair.Image, Right: covered}, "swapped": {Image: pair.Right, Right: pair.Image},
			"same picture": {Image: pair.Image, Right: pair.Image},
		} {
			cam.show(pair)
			time.Sleep(2 * time.Second)
			if s := r.Status(); !s.Healthy || !(s.ValidPercent > 50) {
				t.Errorf("with good pictures the status is %+v", s)
			}
			cam.show(picture)
			time.Sleep(2 * time.Second)
			if s := r.Status(); s.Healthy || !strings.Contains(s.Problem, want) || s.ValidPercent != 0 || !math.IsNaN(float64(s.NearestM)) {
				t.Errorf("%s: the status is %+v", want, s)
			}
		}
	})
}

func TestResizedStreamGivesRightDistancesOrNone(t *testing.T) {
	world := scene.Scene{Objects: []scene.Object{{Shape: scene.Wall(2)}}}
	c, cam := small(), new(camera).show(pairOf(world, 2*width, 2*height, 0))
	c.Capture.Freeze, c.Stereo.Disparities, c.Stereo.Focal, c.Stereo.Baseline = -time.Second, 32, 0.8*2*width, 0.12
	r := launch(t, c, cam.source(10*brisk))
	r.next()
	cam.show(wall(2))
	eventually(t, "the refusal", func() bool { return strings.Contains(r.Status().Problem, "set stereo.size") })

	c.Stereo.Size = "320x240"
	if err := r.change(c); err != nil {
		t.Fatal(err)
	}
	if m := r.next(); m.Width != width || math.Abs(medianDepth(m)-2) > 0.05 {
		t.Errorf("at a width of %d the wall is %g m away", m.Width, medianDepth(m))
	}
	cam.show(pairOf(world, width, width, 0))
	eventually(t, "the refusal of another shape", func() bool { return strings.Contains(r.Status().Problem, "no resize") })
}

func TestCalibrationWithoutASizeFollowsTheScale(t *testing.T) {
	path := func(name string) string { return shareddata.Path(t, "data", "sequence", "kitti-odometry", name) }
	left, right, err := imagefile.ReadPair(path("left/000000.png"), path("right/000000.png"))
	if err != nil {
		t.Fatal(err)
	}
	var focal, road float64
	for _, scale := range []float64{1, 0.9, 0.5} {
		c := small()
		c.Calib.Files, c.Capture.Scale, c.Capture.Freeze, c.Stereo.Disparities = []string{path("calib.txt")}, scale, -time.Second, int(96*scale)
		r := launch(t, c, new(camera).show(capture.Picture{Image: left, Right: right}).source(20*brisk))
		m := r.next()
		if r.stop(); scale == 1 {
			focal, road = m.Camera.Focal, m.Scan.Floor
		}
		// KITTI's cameras are about 1.65 m over the road.
		if math.Abs(m.Camera.Focal/scale/focal-1) > 0.002 || math.Abs(m.Scan.Floor/road-1) > 0.03 || math.Abs(road-1.65) > 0.15 {
			t.Errorf("at a scale of %g the focal length is %g px and the road %g m down", scale, m.Camera.Focal, m.Scan.Floor)
		}
	}
}

func TestAircraftThatLooksAtTheGroundIsRefused(t *testing.T) {
	c := small()
	c.Obstacles.Vehicle, c.Obstacles.Pitch, c.Capture.Freeze = "air", 30, -time.Second
	r := launch(t, c, new(camera).show(wall(2)).source(10*brisk))
	defer time.AfterFunc(time.Minute, r.stop).Stop()
	err := r.Wait()
	if _, refused := errors.AsType[ConfigError](err); !refused || !strings.Contains(err.Error(), "pitched 30° down") {
		t.Errorf("got %v", err)
	}
}

func TestScanIsServed(t *testing.T) {
	c := small()
	c.HTTP.Listen, c.Capture.Freeze = "127.0.0.1:0", -time.Second
	r := launch(t, c, new(camera).show(wall(2)).source(10*brisk))
	var body struct {
		NearestM float64 `json:"nearest_m"`
		Scan     struct {
			First  int       `json:"first_deg"`
			Ranges []float64 `json:"ranges_m"`
			States []string
		}
	}
	eventually(t, "a scan", func() bool {
		response, err := http.Get("http://" + r.Addr().String() + "/scan")
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		return response.StatusCode == http.StatusOK && json.NewDecoder(response.Body).Decode(&body) == nil
	})
	if s := body.Scan; math.Abs(body.NearestM-2) > 0.1 || s.States[20-s.First] != "obstacle" || math.Abs(s.Ranges[20-s.First]-2.13) > 0.1 {
		t.Errorf("got %+v", body)
	}
}

func TestACameraThatStartsBlindIsNeverHealthy(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pair := wall(2)
		pair.Right = image.NewGray(pair.Image.Bounds())
		r := launch(t, small(), new(camera).show(pair).source(time.Second/4))
		if m := r.next(); m.Blind == "" || r.Status().Healthy {
			t.Errorf("after the first map the status is %+v", r.Status())
		}
	})
}

func TestCamerasOfTwoSizesGiveMetres(t *testing.T) {
	const camchain = `cam0: {camera_model: pinhole, intrinsics: [128, 128, 79.5, 59.5], resolution: [160, 120],
  distortion_model: radtan, distortion_coeffs: [0, 0, 0, 0]}
cam1: {camera_model: pinhole, intrinsics: [256, 256, 159.5, 119.5], resolution: [320, 240],
  distortion_model: radtan, distortion_coeffs: [0, 0, 0, 0], T_cn_cnm1: [[1, 0, 0, -0.12], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]}
`
	c := small()
	c.Calib.Files, c.Capture.Freeze = []string{filepath.Join(t.TempDir(), "camchain.yaml")}, -1
	if err := os.WriteFile(c.Calib.Files[0], []byte(camchain), 0o600); err != nil {
		t.Fatal(err)
	}
	larger := pairOf(scene.Scene{Objects: []scene.Object{{Shape: scene.Wall(2)}}}, 2*width, 2*height, 0)
	synctest.Test(t, func(t *testing.T) {
		left, right := new(camera).show(capture.Picture{Image: wall(2).Image}), new(camera).show(capture.Picture{Image: larger.Right})
		m := launch(t, c, left.source(time.Second/4), right.source(time.Second/4)).next()
		if got := medianDepth(m); !near(got, 2, 0.03) || m.Raw[1].Width != 2*width {
			t.Errorf("a wall 2 m away is at %.2f m, and the second picture is %d wide", got, m.Raw[1].Width)
		}
	})
}
