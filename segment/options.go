package segment

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"time"

	"github.com/saddle-vision/saddle/task"
)

// MaxClasses is the most classes that a segmentation can have.
const MaxClasses = 64

const (
	maxSmoothness = 10
	maxCosts      = 1 << 28 // cells × classes
)

// Options configure a Segmenter. Exactly one of Classes, Colors, Scribbles, Scores, Model and Change says
// where the classes come from.
type Options struct {
	task.Settings

	// Classes is the number of classes to find by K-means. They are numbered from 1, darkest first.
	// An image with fewer distinct colours leaves the last ones empty.
	Classes int
	// Colors has the colour of each class. They are numbered from 1.
	Colors []color.RGBA
	// Scribbles has the image's size, with class numbers on some pixels and 0 on the others. With
	// WarmStart they mark the first frame, and later frames go by the colours learned there.
	Scribbles *image.Gray
	// Scores are read at each frame, so their values may be refilled in between. Classes are
	// numbered as their channels, from 0.
	Scores *Scores
	// Model has classes that were fitted before.
	Model *Model
	// Other, if given, names one more class after the Model's last, which takes what fits none of them.
	Other string
	// Change labels the background of a fixed camera 1, and what differs from it 2. It learns the background
	// from the frames, which must come in order, so the first is all background. It implies WarmStart.
	Change bool
	// Fade is the time after which what has stopped moving becomes background. 0 takes 30 s.
	// [Segmenter.SetInterval] says how fast time passes.
	Fade time.Duration

	// Names, if given, name the classes in the order of their numbers.
	Names []string
	// Smoothness multiplies the price of a boundary, by up to 10, and the least area of a region. 0 takes 1.
	Smoothness float64
	// Metric, if given, multiplies the price of a boundary between the i-th and the j-th class. Its
	// distances are up to 100. The nearest Euclidean metric stands in for one that is not Euclidean.
	Metric [][]float64
}

// Check reports a mistake in the options that does not depend on the size of the image.
func (o Options) Check() error {
	_, err := o.classes()
	return err
}

// classes checks the options and lists their classes.
func (o Options) classes() ([]Class, error) {
	if _, err := o.Resolve(); err != nil {
		return nil, err
	}
	if !(o.Smoothness >= 0 && o.Smoothness <= maxSmoothness) {
		return nil, fmt.Errorf("the smoothness is %v; choose a value above 0 and up to %d", o.Smoothness, maxSmoothness)
	}
	classes, err := o.sourceClasses()
	if err != nil {
		return nil, err
	}
	if len(o.Names) > 0 && len(o.Names) != len(classes) {
		return nil, fmt.Errorf("there are %d names for %d classes; give one name for each", len(o.Names), len(classes))
	}
	for i, name := range o.Names {
		if classes[i].Name, err = cleanName(name); err != nil {
			return nil, err
		}
	}
	if o.Other != "" {
		if o.Model == nil {
			return nil, errors.New("a class for what fits no other needs a model; save one first")
		}
		with, err := o.Model.withOther(o.Other)
		if err != nil {
			return nil, err
		}
		classes = append(classes, with.classes[len(classes)])
	}
	if o.Metric != nil {
		return classes, checkMetric(o.Metric, len(classes))
	}
	return classes, nil
}

func (o Options) sourceClasses() ([]Class, error) {
	sources := 0
	for _, given := range []bool{o.Classes != 0, len(o.Colors) > 0, o.Scribbles != nil, o.Scores != nil, o.Model != nil, o.Change} {
		sources += count(given)
	}
	switch {
	case sources != 1:
		return nil, errors.New("give exactly one source of classes: a number of classes, colours, scribbles, scores, a model or change")
	case o.Fade < 0:
		return nil, errors.New("the time of fading cannot be negative")
	case o.Change:
		return []Class{{1, "background"}, {2, "changed"}}, nil
	case o.Scribbles != nil:
		return scribbledClasses(o.Scribbles)
	case o.Model != nil:
		return o.Model.Classes(), checkClassCount(len(o.Model.classes))
	case o.Scores != nil:
		if err := o.Scores.check(); err != nil {
			return nil, err
		}
		return numberedClasses(0, o.Scores.Classes)
	case o.Classes != 0:
		return numberedClasses(1, o.Classes)
	}
	classes, err := numberedClasses(1, len(o.Colors))
	if err != nil {
		return nil, err
	}
	if i, j, distance := nearestColors(o.Colors); distance == 0 {
		return nil, fmt.Errorf("classes %d and %d have the same colour; give each its own", i+1, j+1)
	}
	return classes, nil
}

func numberedClasses(first, n int) ([]Class, error) {
	if err := checkClassCount(n); err != nil {
		return nil, err
	}
	classes := make([]Class, n)
	for i := range classes {
		classes[i].Number = uint8(first + i)
	}
	return classes, nil
}

func checkClassCount(n int) error {
	if n < 2 || n > MaxClasses {
		return fmt.Errorf("the number of classes is %d; it must be 2 to %d", n, MaxClasses)
	}
	return nil
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// effort is what a preset stands for.
type effort struct {
	level          int // cells have 2^level pixels a side
	iterations     int
	refits         int // rounds of K-means labeling before the last
	growRounds     int // rounds in which scribbles grow
	growIterations int // of each
	growCells      int // most cells of the grid on which they do
}

var efforts = map[task.Preset]effort{
	task.Fast:     {level: 2, iterations: 8, refits: 0, growRounds: 2, growIterations: 8, growCells: 6_000},
	task.Balanced: {level: 2, iterations: 16, refits: 1, growRounds: 3, growIterations: 12, growCells: 22_000},
	task.Accurate: {level: 1, iterations: 32, refits: 2, growRounds: 5, growIterations: 24, growCells: 22_000},
}

// iterationsLike converts a number of realtime iterations for the options' solver. The others need
// more, as they do not start from coarser grids.
func (o Options) iterationsLike(realtime int) int {
	if o.Metric != nil || o.Solver != task.Realtime {
		return 4 * realtime
	}
	return realtime
}
