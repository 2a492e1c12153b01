package mavlink

import (
	"cmp"
	"encoding/json"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/obstacle"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/stereo"
	"github.com/saddle-vision/saddle/task"
)

// surveyed is a real pair with true disparities.
type surveyed struct {
	name            string
	left, right     *image.Gray
	truth           []float32
	Focal, Baseline float64
}

func readSurveyed(t *testing.T, folder string) (s surveyed) {
	meta, err := os.ReadFile(filepath.Join(folder, "meta.json"))
	if err := cmp.Or(err, json.Unmarshal(meta, &s)); err != nil {
		t.Fatal(err)
	}
	if s.name = filepath.Base(folder); s.Focal == 0 {
		return s
	}
	truth, err := mapfile.Read(filepath.Join(folder, "disp.png"), mapfile.Disparity)
	if s.truth = truth.Values; err == nil {
		s.left, s.right, err = imagefile.ReadPair(filepath.Join(folder, "left.png"), filepath.Join(folder, "right.png"))
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// match returns the map that a daemon with the default settings makes, before it is scanned.
func (s surveyed) match(t *testing.T, options stereo.Options) *sink.Map {
	width, height := s.left.Rect.Dx(), s.left.Rect.Dy()
	matcher, err := stereo.New(width, height, options)
	if err != nil {
		t.Fatal(err)
	}
	defer matcher.Close()
	out, err := matcher.Match(s.left, s.right)
	if err != nil {
		t.Fatal(err)
	}
	return &sink.Map{
		Width: width, Height: height, Disparity: out.Disparity, Confidence: out.Confidence, Depth: out.Depth(nil, s.Focal, s.Baseline, 0),
		Views: [2]sink.View{{Pix: s.left.Pix}, {Pix: s.right.Pix}},
		Camera: &sink.Camera{
			Focal: s.Focal, Baseline: s.Baseline, Cx: float64(width-1) / 2, Cy: float64(height-1) / 2,
			MinDepth: s.Focal * s.Baseline / float64(options.Disparities-1),
		},
	}
}

// verdict is in percent: of scenes for false stops, and of the bins with a solid obstacle for the others.
type verdict struct{ falseStop, falseClear, unknown float64 }

const solid = 300 // pixels that make an obstacle

// survey has the true ranges of each bin that is wholly in view, from the left.
type survey struct {
	product float64   // of focal length and baseline
	within  []float64 // of the nearest solid obstacle in the bin and the band; +Inf if there is none
	around  []float64 // of the nearest point in or beside them; 0 if too little is known there
}

func (s surveyed) survey(band config.Obstacles) survey {
	const margin = 0.3 // metres around the band
	width, height, product := s.left.Rect.Dx(), s.left.Rect.Dy(), s.Focal*s.Baseline
	last := int((math.Atan(float64(width)/2/s.Focal)*180/math.Pi - binDegrees/2.0) / binDegrees)
	within, around := make([][]float64, 2*last+1), make([][]float64, 2*last+1)
	for x := range width {
		across := (float64(x) - float64(width)/2) / s.Focal
		length, bin := math.Hypot(1, across), math.Atan(across)*180/math.Pi/binDegrees+float64(last)
		for y := range height {
			depth := product / float64(s.truth[y*width+x])
			down := (float64(y) - float64(height)/2) / s.Focal * depth
			if !(depth > 0) || down < -band.Above-margin || down > band.Below+margin {
				continue
			}
			for k := max(int(math.Floor(bin))-1, 0); k < len(around) && float64(k) < bin+2; k++ {
				around[k] = append(around[k], depth*length)
				if math.Abs(bin-float64(k)) < 0.5 && down > -band.Above && down < band.Below {
					within[k] = append(within[k], depth*length)
				}
			}
		}
	}
	truth := survey{product, slices.Repeat([]float64{math.Inf(1)}, len(within)), make([]float64, len(around))}
	for k := range within {
		if len(within[k]) >= solid {
			slices.Sort(within[k])
			truth.within[k] = within[k][solid-1]
		}
		if len(around[k]) >= solid {
			truth.around[k] = slices.Min(around[k])
		}
	}
	return truth
}

// judge compares the bins with the truth, and describes the mistakes.
func (s survey) judge(ranges [bins]float32) (v verdict, mistakes []string) {
	product, last := s.product, len(s.within)/2
	nearer := func(a, b float64) bool { return a < 0.75*b && product*(1/a-1/b) > 3 }
	var solids float64
	for k, within := range s.within {
		told := min(max(float64(ranges[(k-last+bins)%bins]), product/(stereo.DefaultDisparities-1)), config.Default().MAVLink.MaxDistance)
		note := func(what string, truth float64) {
			mistakes = append(mistakes, fmt.Sprintf("%s at %d°: %.2f m for %.2f", what, (k-last)*binDegrees, told, truth))
		}
		if nearer(told, s.around[k]) {
			v.falseStop = 100
			note("false stop", s.around[k])
		}
		if within >= product/4 {
			continue
		}
		if solids++; math.IsNaN(told) {
			v.unknown++
			note("unknown", within)
		} else if nearer(within, told) {
			v.falseClear++
			note("false clear", within)
		}
	}
	v.falseClear, v.unknown = 100*v.falseClear/max(solids, 1), 100*v.unknown/max(solids, 1)
	return v, mistakes
}

func meanVerdict(t *testing.T, scenes []surveyed) (mean verdict) {
	options := stereo.Options{Disparities: stereo.DefaultDisparities, Settings: task.Settings{SIMD: simd.Best(), Threads: 1}}
	band, count := config.Default().Obstacles, float64(len(scenes))
	for _, s := range scenes {
		m := s.match(t, options)
		obstacle.NewMonitor(band, options).Watch(m, obstacle.Pose{Vehicle: obstacle.Auto})
		v, mistakes := s.survey(band).judge(binsOf(m.Scan, 0))
		if len(mistakes) > 0 {
			t.Logf("%s, %s: %s", s.name, m.Scan.Leveling, strings.Join(mistakes, "; "))
		}
		mean = verdict{mean.falseStop + v.falseStop/count, mean.falseClear + v.falseClear/count, mean.unknown + v.unknown/count}
	}
	t.Logf("%d scenes: %.1f%% have a false stop; %.1f%% of the obstacles are falsely clear and %.1f%% unknown", len(scenes), mean.falseStop, mean.falseClear, mean.unknown)
	return mean
}

func TestBinsOnRealScenes(t *testing.T) {
	folders, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "field", "stereo"), "*"))
	var scenes []surveyed
	for _, folder := range folders {
		if s := readSurveyed(t, folder); s.Focal > 0 {
			scenes = append(scenes, s)
		}
	}
	if v := meanVerdict(t, scenes); len(scenes) == 0 || v.falseStop > 8 || v.falseClear > 1 || v.unknown > 7 {
		t.Error("want at most 8%, 1% and 7%")
	}
}
