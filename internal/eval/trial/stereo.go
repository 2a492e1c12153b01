package trial

import (
	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/eval/trust"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/stereo"
	"github.com/saddle-vision/saddle/task"
)

var stereoTask = Task{
	Name:   "stereo",
	files:  [][]string{{"left", "im0"}, {"right", "im1"}, {"disp", "disp0", "disp0gt"}},
	load:   func(paths []string) (Sample, error) { return loadPair(paths, mapfile.Disparity) },
	render: renderStereo,
	recipe: func(first Sample, settings task.Settings) (pipeline.Recipe, error) {
		return pipeline.Recipe{Task: sink.Stereo, Settings: settings, Stereo: stereo.Options{Disparities: first.Range}}, nil
	},
	frames: func(s Sample) []*capture.Frame { return []*capture.Frame{{Left: s.First, Right: s.Second}} },
	score:  scoreStereo,
}

func renderStereo(r *scene.Renderer, camera scene.Camera, frame int) Sample {
	left, right := scene.Shot{Frame: frame, Noise: sensorNoise}, scene.Shot{Frame: frame, Noise: sensorNoise, Right: true}
	return Sample{
		First: r.Gray(nil, left), Second: r.Gray(nil, right), Photo: r.Color(nil, left), Range: min(camera.Disparities(), stereo.MaxDisparities),
		Truth: mapfile.Map{Kind: mapfile.Disparity, Width: camera.Width, Height: camera.Height, Values: r.Truth(nil, frame).Disparity},
	}
}

// scoreStereo computes the sample again with its holes filled. The map that is timed keeps them, as
// robots use it.
func scoreStereo(r *Runner, s Sample, marked *sink.Map) (_ Scores, err error) {
	if r.dense == nil {
		recipe := r.Recipe
		recipe.Stereo.Dense = true
		if r.dense, err = pipeline.Open(recipe, r.Size); err != nil {
			return nil, err
		}
	}
	if _, err := r.dense.Solve(r.task.frames(s)...); err != nil {
		return nil, err
	}
	dense := r.dense.Map()
	defer dense.Release()
	return scoreDisparity(trust.NewTruth(s.Truth.Values, s.Truth.Width).Score(dense.Disparity, marked.Confidence)), nil
}

func scoreDisparity(s trust.Scores) Scores {
	return Scores{
		{"bad2", "% of pixels are off by more than 2 px, with holes filled", s.Bad2},
		{"bad1", "% of pixels are off by more than 1 px, with holes filled", s.Bad1},
		{"valid", "% of pixels are valid", s.Valid},
		{"wrong", "% of the valid pixels are off by more than 2 px", s.Wrong},
		{"good", "% of pixels are valid and within 2 px", s.Good},
		{"phantoms", " patches of 16 valid pixels or more are far nearer than anything there", float64(s.Phantoms)},
		{"haunted", "% of the scenes have a phantom", percent(min(s.Phantoms, 1), 1)},
		{"through", "% of pixels are valid and far behind what is there", s.Through},
		{"thin", "% of the pixels of things under 13 px wide are found", s.Thin},
		{"surest", "% of the more confident half of the pixels are off by more than 2 px", s.Surest},
	}
}
