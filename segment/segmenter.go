package segment

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"slices"
	"time"

	"github.com/saddle-vision/saddle/internal/kernel/team"
	"github.com/saddle-vision/saddle/internal/system/stopwatch"
	"github.com/saddle-vision/saddle/task"
)

// minCells is the size of a grid below which its cells shrink: a small image has few pixels to spare.
const minCells = 1200

// A source of classes is the part that differs between the kinds of segmentation.
type source interface {
	// label labels the grid for the current frame, and keeps the colours of its classes up to date.
	// Fresh means that nothing is to be taken from earlier frames.
	label(fresh bool) error
}

// workspace is what the stages of a frame share.
type workspace struct {
	kernels kernels
	team    *team.Team
	watch   stopwatch.Watch
	pyramid *pyramid
	colors  []mixture // of each class
	gains   rgb       // bring the frame to the light that the colours were seen in
}

// Segmenter segments images of one size. It is for one goroutine at a time.
type Segmenter struct {
	workspace
	grid       *grid
	grids      []*grid // all that need closing
	source     source
	stillness  *stillness // nil without WarmStart
	pixels     *pixels
	model      *Model    // of the options
	change     *changed  // nil for other sources
	outliers   *outliers // nil without one
	iterations int
	fitted     bool // a frame was segmented since the last Reset
	result     Map
}

// New prepares for images of the given size. Close releases the threads.
func New(width, height int, opts Options) (*Segmenter, error) {
	if err := task.CheckSize(width, height); err != nil {
		return nil, err
	}
	classes, err := opts.classes()
	if err != nil {
		return nil, err
	}
	if opts.Settings, err = opts.Resolve(); err != nil {
		return nil, err
	}
	if marks := opts.Scribbles; marks != nil {
		if err := checkMarksSize(marks.Rect.Size(), image.Pt(width, height)); err != nil {
			return nil, err
		}
	}
	effort := efforts[opts.Preset]
	if opts.Model.isLearned() {
		effort.level = efforts[task.Balanced].level // on which its textures were measured
	}
	if opts.Change {
		effort.iterations /= 2 // two classes with strong evidence settle sooner
		if cellCount(width, height, 1) <= changeCells {
			effort.level = 1
		}
	}
	for effort.level > 0 && cellCount(width, height, effort.level) < minCells {
		effort.level--
	}
	if cellCount(width, height, effort.level) > maxCosts/len(classes) {
		return nil, fmt.Errorf("%d classes on %dx%d pixels need too much memory with the %s preset; scale the image down",
			len(classes), width, height, opts.Preset)
	}
	if opts.Iterations == 0 {
		opts.Iterations = opts.iterationsLike(effort.iterations)
	}
	opts.Smoothness = cmp.Or(opts.Smoothness, 1)
	s := &Segmenter{iterations: opts.Iterations, result: Map{Width: width, Height: height, Classes: classes}}
	s.workspace = workspace{kernels: kernels(opts.SIMD), team: team.New(opts.Threads), colors: make([]mixture, len(classes)), gains: rgb{1, 1, 1}}
	if err := s.build(opts, effort); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Segmenter) build(opts Options, effort effort) (err error) {
	s.pyramid = newPyramid(&s.workspace, s.result.Width, s.result.Height)
	boundary, mostCost := float32(colorBoundary), float32(colorCap)
	if opts.Scribbles != nil {
		boundary = growBoundary * min(scaleOf(s.pyramid.level(effort.level)), 1.5)
	} else if opts.Scores != nil {
		boundary, mostCost = scoreBoundary, scoreCap
	} else if opts.Model.isLearned() {
		mostCost = learnedCap
	} else if opts.Change {
		boundary = changeBoundary
	}
	if s.grid, err = s.addGrid(effort.level, boundary, opts); err != nil {
		return err
	}
	if opts.WarmStart && !opts.Change {
		s.stillness = newStillness(s.grid, mostCost)
	}
	s.pixels = newPixels(s.grid, s.result.Classes, opts.Smoothness)
	switch {
	case opts.Scribbles != nil:
		level := effort.level
		for cellCount(s.result.Width, s.result.Height, level) > effort.growCells {
			level++
		}
		opts.Solver = task.Realtime // the bounds are those of the fine grid
		opts.Iterations = opts.iterationsLike(effort.growIterations)
		coarse, err := s.addGrid(level, growBoundary*scaleOf(s.pyramid.level(level)), opts)
		if err != nil {
			return err
		}
		s.pixels.marks = newMarks(opts.Scribbles, s.result.Classes)
		s.source = newScribbled(s.grid, coarse, s.pixels.marks, effort.growRounds)
	case opts.Change:
		s.change = newChanged(s.grid, cmp.Or(opts.Fade, defaultFade))
		s.source = s.change
	case opts.Scores != nil:
		s.source = newScored(s.grid, *opts.Scores)
	case opts.Classes != 0:
		s.source = newKMeans(s.grid, effort.refits)
	case opts.Model != nil:
		return s.useModel(opts.Model, opts.Other)
	default:
		setPlainColors(s.colors, opts.Colors)
		s.source = newKnown(s.grid, nil)
	}
	return nil
}

func (s *Segmenter) useModel(m *Model, other string) (err error) {
	if s.model = m; other != "" {
		if m, err = m.withOther(other); err != nil {
			return err
		}
	}
	copy(s.colors, m.colors)
	s.outliers = newOutliers(s.grid, m, other != "")
	if !m.isLearned() {
		s.source = newKnown(s.grid, s.outliers)
		return nil
	}
	s.source, s.pixels.palette = newLearned(s.grid, m, s.outliers), newPalette(m, &s.gains)
	if s.stillness != nil {
		s.stillness.wary = true
	}
	return nil
}

func (s *Segmenter) addGrid(level int, boundary float32, opts Options) (*grid, error) {
	g, err := newGrid(&s.workspace, level, boundary, opts)
	if err == nil {
		s.grids = append(s.grids, g)
	}
	return g, err
}

// Segment labels an image, whose alpha it ignores. The map is valid until the next call.
func (s *Segmenter) Segment(picture *image.RGBA) (*Map, error) {
	if err := checkPicture(picture); err != nil {
		return nil, err
	}
	if size := picture.Rect.Size(); size.X != s.result.Width || size.Y != s.result.Height {
		return nil, fmt.Errorf("the image has %dx%d pixels, but the segmenter was made for %dx%d",
			size.X, size.Y, s.result.Width, s.result.Height)
	}
	fresh := !s.fitted || s.stillness == nil && s.change == nil
	s.fitted = false
	s.watch.Start()
	s.pyramid.fill(picture)
	if s.stillness != nil {
		s.stillness.update(fresh)
	}
	s.watch.Lap("cells")
	s.grid.edges.measure()
	if err := s.source.label(fresh); err != nil {
		return nil, err
	}
	s.result.Labels = s.pixels.label(fresh)
	if s.outliers != nil {
		s.result.Misfit = s.outliers.share()
	}
	s.watch.Lap("pixels")
	s.fitted = true
	s.result.Stats = s.grid.stats
	s.result.Stages = s.watch.Stages
	return &s.result, nil
}

// Model returns the colours of the classes as they were fitted to the last frame, or the model of the
// options. For a camera, [Learn] makes a better model from scribbles.
func (s *Segmenter) Model() (*Model, error) {
	if !s.fitted {
		return nil, errors.New("there is no model before a frame is segmented")
	}
	if s.change != nil {
		return nil, errors.New("a background is learned anew at each start, and has no model to save")
	}
	if s.model != nil {
		m := *s.model
		m.classes = slices.Clone(s.result.Classes[:len(m.classes)])
		return &m, nil
	}
	return &Model{classes: slices.Clone(s.result.Classes), colors: slices.Clone(s.colors)}, nil
}

// SetInterval sets the time from one frame to the next, for the frames to come. It is 1/30 s at first.
// Only Change uses it.
func (s *Segmenter) SetInterval(interval time.Duration) {
	if s.change != nil {
		s.change.interval = max(interval, 0)
	}
}

// Iterations returns the number of solver iterations of a labeling.
func (s *Segmenter) Iterations() int { return s.iterations }

// SetIterations sets that number for the frames to come.
func (s *Segmenter) SetIterations(n int) error {
	if n < 1 || n > task.MaxIterations {
		return fmt.Errorf("cannot run %d iterations; choose 1 to %d", n, task.MaxIterations)
	}
	s.iterations = n
	return s.grid.labeler.SetIterations(n)
}

// IterationsFor returns the fewest iterations after which the duality gap is at most gapPerCell for
// each cell, whatever the image. It fails for a solver that has no a priori bound.
func (s *Segmenter) IterationsFor(gapPerCell float64) (int, error) {
	return s.grid.labeler.IterationsFor(gapPerCell)
}

// Reset forgets all earlier frames.
func (s *Segmenter) Reset() { s.fitted = false }

// Close stops the segmenter's threads.
func (s *Segmenter) Close() {
	for _, g := range s.grids {
		g.labeler.Close()
	}
	s.team.Close()
}

// known is the source whose colours never change.
type known struct {
	*grid
	costs costRow
}

func newKnown(g *grid, o *outliers) known {
	return known{g, func(dst []float32, worker, y int) {
		g.knownColorCosts(dst, worker, y)
		o.price(dst, worker, y, colorCap)
	}}
}

func (k known) label(bool) error { return k.solve(k.costs) }
