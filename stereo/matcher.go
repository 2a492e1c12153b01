package stereo

import (
	"errors"
	"fmt"
	"image"

	"github.com/saddle-vision/saddle/internal/format/raster"
	"github.com/saddle-vision/saddle/stereo/internal/match"
)

// Matcher measures disparity in pairs of one size. It is for one goroutine at a time.
type Matcher struct {
	stages *match.Matcher
	result Map
}

// New allocates all that pairs of the given size need. Close stops its threads.
func New(width, height int, options Options) (*Matcher, error) {
	options, err := options.resolve()
	if err == nil {
		err = options.checkSize(width, height)
	}
	if err != nil {
		return nil, err
	}
	stages, err := match.New(match.Options{
		Settings: options.Settings, Size: image.Pt(width, height), Disparities: options.Disparities, MinDisparity: options.MinDisparity,
		Dense: options.Dense, LeastConfidence: options.leastConfidence(), Model: presets[options.Preset],
	})
	if err != nil {
		return nil, err
	}
	return &Matcher{stages, Map{Width: width, Height: height, Disparity: stages.Disparity, Confidence: stages.Confidence}}, nil
}

// Match measures a pair. It does not allocate, and the next call overwrites the map.
func (m *Matcher) Match(left, right *image.Gray) (*Map, error) {
	if err := errors.Join(m.checkImage("left image", left), m.checkImage("right image", right)); err != nil {
		return nil, err
	}
	stats, err := m.stages.Match(left, right)
	if err != nil {
		return nil, err
	}
	m.result.Stats = stats
	return &m.result, nil
}

// SetMasks marks with 0 the pixels that show nothing, such as the borders that rectification leaves.
// They are never matched. A nil mask leaves none out.
func (m *Matcher) SetMasks(left, right *image.Gray) error {
	for side, mask := range []*image.Gray{left, right} {
		if err := m.checkImage([]string{"left mask", "right mask"}[side], mask); mask != nil && err != nil {
			return err
		}
	}
	m.stages.SetMasks(left, right)
	return nil
}

func (m *Matcher) checkImage(name string, img *image.Gray) error {
	if img == nil {
		return fmt.Errorf("the %s is missing", name)
	}
	if size, want := img.Rect.Size(), m.stages.Size(); size != want {
		return fmt.Errorf("the %s has %dx%d pixels, but the matcher was made for %dx%d", name, size.X, size.Y, want.X, want.Y)
	}
	if err := raster.Check(img); err != nil {
		return fmt.Errorf("the %s: %w", name, err)
	}
	return nil
}

// Iterations returns the number that the solver runs for each pair.
func (m *Matcher) Iterations() int { return m.stages.Solver.Iterations() }

// SetIterations changes the number for later pairs.
func (m *Matcher) SetIterations(n int) error { return m.stages.Solver.SetIterations(n) }

// IterationsFor returns the fewest iterations whose a priori bound is at most gap for each cell of
// 4×4 pixels, whatever the images show. A cell's cost lies between 0 and 1. The Realtime solver has
// no such bound.
func (m *Matcher) IterationsFor(gap float64) (int, error) { return m.stages.Solver.IterationsFor(gap) }

// Reset does nothing, as no pair depends on an earlier one. It lets a program treat all tasks alike.
func (m *Matcher) Reset() {}

// Close stops the matcher's threads.
func (m *Matcher) Close() { m.stages.Close() }
