package stereo

import (
	"cmp"
	"fmt"
	"math"

	"github.com/saddle-vision/saddle/internal/system/memory"
	"github.com/saddle-vision/saddle/stereo/internal/match"
	"github.com/saddle-vision/saddle/stereo/internal/models"
	"github.com/saddle-vision/saddle/task"
)

// The number of disparities to search.
const (
	DefaultDisparities = 64
	MaxDisparities     = 512
)

// maxMatches limits pixels times disparities. It admits 3840×2160 with 512.
const maxMatches = 1 << 32

// Options say what to measure. The zero value is a good default. Each pair is measured afresh,
// whatever WarmStart says.
type Options struct {
	task.Settings
	// Disparities is the number to search, from MinDisparity up. 0 takes DefaultDisparities.
	Disparities int
	// MinDisparity is the smallest to search, in pixels. It is negative for cameras that converge.
	MinDisparity int
	// Dense gives a disparity also where the confidence is 0, which is the best guess.
	Dense bool
	// MinConfidence is the least that a valid pixel has: a level from 1 to 255, or below 1 a
	// probability. More leaves fewer wrong pixels and more holes. 0 takes a probability of 0.5.
	MinConfidence float64
}

var presets = map[task.Preset]*match.Model{task.Fast: models.Fast, task.Balanced: models.Balanced, task.Accurate: models.Accurate}

// Check reports what [New] would refuse for any size of image.
func (o Options) Check() error {
	_, err := o.resolve()
	return err
}

func (o Options) resolve() (resolved Options, err error) {
	if o.Settings, err = o.Resolve(); err != nil {
		return o, err
	}
	if o.Disparities < 0 || o.Disparities > MaxDisparities {
		return o, fmt.Errorf("cannot search %d disparities; choose 1 to %d, and raise the minimum or scale the images down for nearer things",
			o.Disparities, MaxDisparities)
	}
	if o.MinDisparity < -task.MaxSide || o.MinDisparity > task.MaxSide {
		return o, fmt.Errorf("cannot search from a disparity of %d; choose %d to %d", o.MinDisparity, -task.MaxSide, task.MaxSide)
	}
	if !(o.MinConfidence >= 0 && o.MinConfidence <= math.MaxUint8) {
		return o, fmt.Errorf("a least confidence of %g is off the scale; choose a level from 1 to 255, or a probability below 1", o.MinConfidence)
	}
	o.Disparities, o.Iterations = cmp.Or(o.Disparities, DefaultDisparities), cmp.Or(o.Iterations, presets[o.Preset].Iterations)
	return o, nil
}

// leastConfidence returns MinConfidence as a level.
func (o Options) leastConfidence() uint8 {
	level := cmp.Or(o.MinConfidence, 0.5)
	if level < 1 {
		level *= math.MaxUint8
	}
	return uint8(math.Ceil(level))
}

func (o Options) checkSize(width, height int) error {
	if err := task.CheckSize(width, height); err != nil {
		return err
	}
	if int64(width*height)*int64(o.Disparities) > maxMatches {
		return fmt.Errorf("%dx%d pixels with %d disparities are beyond the limit of %d matches; scale the images down or search fewer",
			width, height, o.Disparities, int64(maxMatches))
	}
	if o.MinDisparity >= width || o.MinDisparity+o.Disparities <= 1-width {
		return fmt.Errorf("disparities from %d leave nothing to match in images %d pixels wide; choose a minimum nearer 0", o.MinDisparity, width)
	}
	need := match.Memory(width, height, o.Disparities)
	if available := memory.Available(); need > available {
		return fmt.Errorf("%dx%d pixels with %d disparities need %s of memory, and %s is free; scale the images down or search fewer",
			width, height, o.Disparities, memory.Text(need), memory.Text(available))
	}
	return nil
}
