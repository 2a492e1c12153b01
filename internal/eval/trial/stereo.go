package trial

import (
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/stereo"
	"github.com/saddle-vision/saddle/task"
)

var stereoTask = Task{
	Name:   "stereo",
	files:  [][]string{{"left", "im0"}, {"right", "im1"}, {"disp", "disp0", "disp0gt"}},
	load:   func(paths []string) (Sample, error) { return loadPair(paths, mapfile.Disparity) },
	render: renderStereo,
	Open:   openStereo,
}

func renderStereo(r *scene.Renderer, camera scene.Camera, frame int) Sample {
	left, right := scene.Shot{Frame: frame, Noise: sensorNoise}, scene.Shot{Frame: frame, Noise: sensorNoise, Right: true}
	return Sample{
		First: r.Gray(nil, left), Second: r.Gray(nil, right), Photo: r.Color(nil, left), Range: min(camera.Disparities(), stereo.MaxDisparities),
		Truth: mapfile.Map{Kind: mapfile.Disparity, Width: camera.Width, Height: camera.Height, Values: r.Truth(nil, frame).Disparity},
	}
}

// stereoRunner runs and times the map with its holes, as robots use it. Only the scores need the
// dense one.
type stereoRunner struct {
	*stereo.Matcher
	dense *stereo.Matcher
}

func openStereo(first Sample, settings task.Settings) (Runner, error) {
	options := stereo.Options{Settings: settings, Disparities: first.Range}
	marked, err := stereo.New(first.Truth.Width, first.Truth.Height, options)
	if err != nil {
		return nil, err
	}
	options.Dense = true
	dense, err := stereo.New(first.Truth.Width, first.Truth.Height, options)
	if err != nil {
		marked.Close()
		return nil, err
	}
	return stereoRunner{marked, dense}, nil
}

func (r stereoRunner) Close() {
	r.Matcher.Close()
	r.dense.Close()
}

func (r stereoRunner) Run(s Sample) (mapfile.Map, task.Stats, error) {
	m, err := r.Match(s.First, s.Second)
	if err != nil {
		return mapfile.Map{}, task.Stats{}, err
	}
	return mapfile.Map{Kind: mapfile.Disparity, Width: m.Width, Height: m.Height, Values: m.Disparity}, m.Stats, nil
}

func (r stereoRunner) Score(s Sample, marked mapfile.Map) (Scores, error) {
	dense, err := r.dense.Match(s.First, s.Second)
	if err != nil {
		return nil, err
	}
	return scoreDisparity(s.Truth.Values, marked.Values, dense.Disparity), nil
}

func scoreDisparity(truth, marked, dense []float32) Scores {
	var known, bad2, bad1, valid, wrong int
	for i, want := range truth {
		if !mapfile.Known(want) {
			continue
		}
		misses := func(got, by float32) int {
			if max(got-want, want-got) <= by {
				return 0
			}
			return 1
		}
		known, bad2, bad1 = known+1, bad2+misses(dense[i], 2), bad1+misses(dense[i], 1)
		if mapfile.Known(marked[i]) {
			valid, wrong = valid+1, wrong+misses(marked[i], 2)
		}
	}
	return Scores{
		{"bad2", "% of pixels are off by more than 2 px, with holes filled", percent(bad2, known)},
		{"bad1", "% of pixels are off by more than 1 px, with holes filled", percent(bad1, known)},
		{"valid", "% of pixels are valid", percent(valid, known)},
		{"wrong", "% of the valid pixels are off by more than 2 px", percent(wrong, valid)},
	}
}
