package trial

import (
	"fmt"
	"image"
	"slices"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/internal/pipeline/classfile"
	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/task"
)

var segmentTask = Task{
	Name:   "segment",
	files:  [][]string{{"image"}, {"scribbles"}, {"truth"}},
	load:   loadSegment,
	render: renderSegment,
	recipe: segmentRecipe,
	frames: func(s Sample) []*capture.Frame { return []*capture.Frame{{Color: s.Photo}} },
	score:  scoreSegment,
}

func loadSegment(paths []string) (s Sample, err error) {
	if s.Photo, err = imagefile.ReadRGBA(paths[0]); err != nil {
		return s, err
	}
	if s.Scribbles, _, err = classfile.ReadScribbles(paths[1], s.Photo); err != nil {
		return s, err
	}
	if s.Truth, err = loadTruth(paths[2], mapfile.Labels, s.Photo.Rect.Dx(), s.Photo.Rect.Dy()); err != nil {
		return s, err
	}
	if slices.Max(s.Truth.Labels) == 0 {
		return s, fmt.Errorf("%s has no known pixel to score against", paths[2])
	}
	return s, nil
}

func renderSegment(r *scene.Renderer, camera scene.Camera, frame int) Sample {
	truth := r.Truth(nil, frame)
	photo := r.Color(nil, scene.Shot{Frame: frame, Noise: sensorNoise})
	return Sample{
		Photo:     photo,
		Scribbles: &image.Gray{Pix: truth.Scribbles(), Stride: camera.Width, Rect: photo.Rect},
		Live:      true,
		Truth:     mapfile.Map{Kind: mapfile.Labels, Width: camera.Width, Height: camera.Height, Labels: truth.Classes},
	}
}

func segmentRecipe(first Sample, settings task.Settings) (pipeline.Recipe, error) {
	recipe := pipeline.Recipe{Task: sink.Segment, Settings: settings, Segment: segment.Options{Scribbles: first.Scribbles}}
	if !first.Live {
		return recipe, nil
	}
	model, err := pipeline.Learn(recipe, first.Photo)
	recipe.Segment = segment.Options{Model: model}
	return recipe, err
}

func scoreSegment(_ *Runner, s Sample, result *sink.Map) (Scores, error) {
	var both, wanted, given [256]int
	known, right := 0, 0
	for i, want := range s.Truth.Labels {
		if got := result.Labels[i]; want != 0 {
			known, wanted[want], given[got] = known+1, wanted[want]+1, given[got]+1
			if got == want {
				right, both[want] = right+1, both[want]+1
			}
		}
	}
	var overlaps []float64
	for class, n := range wanted {
		if n > 0 {
			overlaps = append(overlaps, float64(both[class])/float64(n+given[class]-both[class]))
		}
	}
	if len(overlaps) == 2 { // an object before its background, as the public benchmarks score it
		overlaps = overlaps[1:]
	}
	mean := 0.0
	for _, overlap := range overlaps {
		mean += overlap / float64(len(overlaps))
	}
	return Scores{
		{"iou", " intersection over union: of the second of two classes, else the mean of all", mean},
		{"wrong", "% of pixels have the wrong class", percent(known-right, known)},
	}, nil
}
