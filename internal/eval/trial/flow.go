package trial

import (
	"math"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/flow"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/task"
)

var flowTask = Task{
	Name:  "flow",
	files: [][]string{{"frame0", "frame10"}, {"frame1", "frame11"}, {"flow", "flow10"}},
	load:  func(paths []string) (Sample, error) { return loadPair(paths, mapfile.Flow) },
	render: func(r *scene.Renderer, camera scene.Camera, frame int) Sample {
		shot, next, truth := scene.Shot{Frame: frame, Noise: sensorNoise}, scene.Shot{Frame: frame + 1, Noise: sensorNoise}, r.Truth(nil, frame)
		return Sample{First: r.Gray(nil, shot), Second: r.Gray(nil, next), Photo: r.Color(nil, shot), Range: min(max(camera.Width/20, 1), flow.MaxRange),
			Truth: mapfile.Map{Kind: mapfile.Flow, Width: truth.Width, Height: truth.Height, U: truth.U, V: truth.V}}
	},
	recipe: func(first Sample, settings task.Settings) (pipeline.Recipe, error) {
		return pipeline.Recipe{Task: sink.Flow, Settings: settings, Flow: flow.Options{Range: first.Range, Dense: true}}, nil
	},
	frames: func(s Sample) []*capture.Frame { return []*capture.Frame{{Left: s.First}, {Left: s.Second}} },
	score:  scoreFlow,
}

func scoreFlow(_ *Runner, s Sample, m *sink.Map) (Scores, error) {
	var (
		sum                      float64
		known, bad, valid, wrong int
	)
	for i, u := range s.Truth.U {
		if !mapfile.Known(u) {
			continue
		}
		miss, isValid := math.Hypot(float64(m.U[i]-u), float64(m.V[i]-s.Truth.V[i])), int(min(m.Confidence[i], 1))
		sum, known, valid = sum+miss, known+1, valid+isValid
		if miss > 3 {
			bad, wrong = bad+1, wrong+isValid
		}
	}
	return Scores{
		{"epe", " px mean end-point error, with holes filled", sum / float64(max(known, 1))},
		{"bad3", "% of pixels are off by more than 3 px, with holes filled", percent(bad, known)},
		{"valid", "% of pixels are valid", percent(valid, known)},
		{"wrong", "% of the valid pixels are off by more than 3 px", percent(wrong, valid)},
	}, nil
}
