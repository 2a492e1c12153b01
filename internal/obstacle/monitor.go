package obstacle

import (
	"bytes"
	"math"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/stereo"
)

// A fault of sight is reported when it has outweighed good frames for this long, so that a passing
// shadow or a change of exposure is none.
const patience = time.Second

// Monitor watches the stereo maps of one run. It allocates when their size or camera changes, and
// is for one goroutine.
type Monitor struct {
	Settings config.Obstacles // as given to NewMonitor

	search  stereo.Options
	view    depthView
	scanner *scanner // nil without a camera
	leveler leveler

	last     time.Time
	blindFor time.Duration
	blind    string
}

// NewMonitor takes the options of the stereo task, whose range and instruction set must be resolved.
func NewMonitor(settings config.Obstacles, search stereo.Options) *Monitor {
	return &Monitor{Settings: settings, search: search, leveler: leveler{settings: settings}}
}

// Watch completes a stereo map that is not shared yet. It marks what is too near, and sets
// Blind and, if the map has depth, Scan.
func (w *Monitor) Watch(m *sink.Map, pose Pose) {
	w.prepare(m)
	s := w.view.sight
	s.look(m.Views[0].Pix, m.Views[1].Pix)
	w.markTooNear(m)
	fault, wrong := s.fault(m.ValidPercent())
	if fault == "" && len(m.Raw[0].Pix) > 0 && bytes.Equal(m.Raw[0].Pix, m.Raw[1].Pix) {
		fault, wrong = "both eyes show the same picture, which would make everything look far away; check capture.right and the camera's mode", true
	}
	if wrong {
		for i := range m.Confidence {
			forget(m, i, float32(math.NaN()))
		}
	}
	if w.scanner == nil {
		m.Scan = nil
	} else if aim := w.scan(m, pose); fault != "" {
		clear(m.Scan.Free)
	} else {
		fault = aim
	}
	m.Blind = w.persist(fault, m.Captured)
}

func (w *Monitor) prepare(m *sink.Map) {
	var camera sink.Camera
	if m.Camera != nil {
		camera = *m.Camera
	}
	if v, o := &w.view, w.search; v.width != m.Width || v.height != m.Height || v.camera != camera {
		infinity := min(o.MinDisparity, 0)
		*v, w.scanner = depthView{width: m.Width, height: m.Height, camera: camera, product: camera.Focal * camera.Baseline}, nil
		if m.Camera != nil {
			infinity, w.scanner = max(infinity, int(math.Floor(-camera.Offset))), newScanner(v, kernels(o.SIMD))
		}
		v.sight = newSight(m.Width, m.Height, o.MinDisparity, o.MinDisparity+o.Disparities-1, infinity, o.SIMD)
	}
	w.view.depth, w.view.confidence = m.Depth, m.Confidence
}

// markTooNear replaces the stray matches on things that are nearer than the range. A floor recedes into
// the range within one window, so matches are kept that are inside it and almost as near.
func (w *Monitor) markTooNear(m *sink.Map) {
	const almost, border = 0.8, 2 // share of the coarse disparity; pixels at the end of the range
	last := float32(w.view.sight.greatest - border)
	for top := 0; top < m.Height; top += cellSide {
		for left := 0; left < m.Width; left += cellSide {
			coarse := float32(w.view.sight.disparityAt(left, top))
			if coarse == 0 {
				continue
			}
			for y := top; y < min(top+cellSide, m.Height); y++ {
				for i := y*m.Width + left; i < y*m.Width+min(left+cellSide, m.Width); i++ {
					if d := m.Disparity[i]; m.Confidence[i] < Likely || d < almost*coarse || d > last {
						forget(m, i, float32(math.Inf(-1)))
					}
				}
			}
		}
	}
}

// forget makes a pixel unmeasured, and gives it a depth that says why.
func forget(m *sink.Map, i int, depth float32) {
	if m.Confidence[i], m.Disparity[i] = 0, float32(math.Inf(1)); i < len(m.Depth) {
		m.Depth[i] = depth
	}
}

// scan returns what is wrong with the camera's aim, if anything.
func (w *Monitor) scan(m *sink.Map, pose Pose) (fault string) {
	if m.Scan == nil {
		m.Scan = &sink.Scan{}
	}
	b := w.leveler.band(&w.view, pose)
	w.scanner.scan(m.Scan, &b)
	if pitch := math.Asin(b.down.Z); !b.standing && !w.view.seesBand(pitch, w.Settings) {
		return aimFault(pitch)
	}
	return ""
}

// persist returns a fault that has lasted, until good frames have outweighed it again.
func (w *Monitor) persist(fault string, captured time.Time) string {
	passed := patience // a camera that has not yet seen anything gets no benefit of the doubt
	if !w.last.IsZero() {
		passed = min(max(captured.Sub(w.last), 0), patience)
	}
	if w.last = captured; fault == "" {
		passed = -2 * passed
	}
	switch w.blindFor = min(max(w.blindFor+passed, 0), patience); {
	case w.blindFor == 0:
		w.blind = ""
	case w.blindFor == patience && fault != "":
		w.blind = fault
	}
	return w.blind
}

// fault says why a pair gives no usable depth, and whether the depth that it does give is wrong.
func (s *sight) fault(validPercent float64) (fault string, wrong bool) {
	const (
		fewWindows = 60 // a picture with fewer is too small to be judged by them
		// Shares of the windows. The public pairs match in a quarter or more, and with a covered lens in none.
		leastMatched, leastBehind, behindToAhead = 0.01, 0.05, 4
		muchTexture                              = 0.25 // where so much finds no match, the stereo task's matches are strays
		leastValid                               = 2    // percent of the pixels, with those that are too near
	)
	judged := s.windows() >= fewWindows
	switch {
	case judged && s.behind >= max(leastBehind, behindToAhead*s.ahead):
		return "the eyes look swapped, as the scene lies beyond infinity; change capture.swap, or calibrate again", true
	case (!judged || s.matched >= leastMatched) && validPercent+100*s.near >= leastValid:
		return "", false
	}
	return "the cameras are blind: almost nothing is seen by both eyes; is a lens covered, the scene dark or blank, or the rig not calibrated?", judged && s.textured >= muchTexture
}
