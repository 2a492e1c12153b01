package flow

import (
	"cmp"
	"errors"
	"fmt"
	"image"

	"github.com/saddle-vision/saddle/internal/kernel/team"
	"github.com/saddle-vision/saddle/internal/system/stopwatch"
	"github.com/saddle-vision/saddle/task"
)

// The search range, in pixels along each axis.
const (
	DefaultRange = 64
	MaxRange     = 256
)

// maxPixels admits frames of twice 4K, and keeps the memory of every preset within 2 GB.
const maxPixels = 1 << 24

// Options say what to measure. The zero value is a good default.
//
// Iterations counts those of the labeling over the whole range. Each pair of frames is measured afresh, whatever WarmStart
// says.
type Options struct {
	task.Settings
	// Range is the largest motion to search for, in pixels along each axis. 0 takes DefaultRange.
	Range int
	// Dense gives a vector also where the confidence is 0, filled in from the surroundings.
	Dense bool
}

// Estimator measures flow between frames of one size. It is for one goroutine at a time.
type Estimator struct {
	preset  *preset
	pool    *pool
	levels  []*level // by the number of halvings
	labeler *labeler // of the top level
	result  Map
	shown   Map // the caller's copy, whose fields they may change
	watch   stopwatch.Watch
}

var errNotMade = errors.New("the estimator was not made by New")

func (e *Estimator) made() bool { return e != nil && e.pool != nil }

// Check reports what [New] would refuse for any size of frame.
func (o Options) Check() error {
	_, err := o.resolve()
	return err
}

func (o Options) resolve() (resolved Options, err error) {
	if o.Settings, err = o.Resolve(); err != nil {
		return o, err
	}
	if o.Range < 0 || o.Range > MaxRange {
		return o, fmt.Errorf("cannot search a range of %d pixels; choose 1 to %d, and scale the frames down for larger motion", o.Range, MaxRange)
	}
	o.Range, o.Iterations = cmp.Or(o.Range, DefaultRange), cmp.Or(o.Iterations, presets[o.Preset].labelIterations)
	return o, nil
}

// New allocates all that frames of the given size need. Close stops its threads.
func New(width, height int, options Options) (*Estimator, error) {
	options, err := options.resolve()
	if err = cmp.Or(err, task.CheckSize(width, height)); err != nil {
		return nil, err
	}
	if width*height > maxPixels {
		return nil, fmt.Errorf("frames of %dx%d pixels are beyond the limit of %d for flow; scale them down", width, height, maxPixels)
	}
	e := &Estimator{preset: presets[options.Preset]}
	e.levels = newLevels(width, height, e.preset)
	threads := team.New(options.Threads)
	scratchBytes, err := e.addLabelers(options, threads)
	if err != nil {
		threads.Close()
		return nil, err
	}
	pixels := width * height
	e.result = Map{Width: width, Height: height, U: make([]float32, pixels), V: make([]float32, pixels),
		Confidence: make([]uint8, pixels), Occluded: make([]uint8, pixels)}
	e.pool = newPool(threads, kernels(options.SIMD), width, e.levels[e.preset.rated].width, scratchBytes)
	for _, l := range e.levels[e.preset.finest : topLevel+1] {
		l.tvl1 = newTVL1(l, e.pool)
	}
	e.levels[0].motions[0].output = output{&e.result, options.Dense}
	return e, nil
}

// addLabelers returns the scratch space that they need of a worker.
func (e *Estimator) addLabelers(options Options, threads *team.Team) (scratchBytes int, err error) {
	top, near := e.levels[topLevel], e.levels[nearLevel]
	if e.preset.nearRange > 0 {
		settings := task.Settings{Solver: task.Realtime, Iterations: nearIterations, SIMD: options.SIMD}
		if near.labeler, err = newLabeler(near, min(options.Range, e.preset.nearRange), settings, threads); err != nil {
			return 0, err
		}
		scratchBytes = near.labeler.scratchBytes()
	}
	if top.labeler, err = newLabeler(top, options.Range, options.Settings, threads); err != nil {
		return 0, err
	}
	e.labeler = top.labeler
	return max(scratchBytes, top.labeler.scratchBytes()), nil
}

// Estimate returns the motion from the first frame to the second. It does not allocate, and the next
// call overwrites the map.
func (e *Estimator) Estimate(first, second *image.Gray) (*Map, error) {
	if err := e.checkFrames(first, second); err != nil {
		return nil, err
	}
	e.watch.Start()
	e.buildPyramid(first, second)
	e.watch.Lap("pyramid")
	if err := e.label(); err != nil {
		return nil, err
	}
	choosers := e.preset.choosers
	for i := topLevel; i >= e.preset.finest; i-- {
		if choosers = e.refine(e.levels[i], choosers); i == e.preset.rated {
			e.pool.mark(e.levels[i])
			e.watch.Lap("marks")
		}
	}
	e.emit()
	e.watch.Lap("output")
	e.result.Stages = e.watch.Stages
	e.shown = e.result
	return &e.shown, nil
}

// label solves the labelings. The last, of the top level, is the one that the map reports.
func (e *Estimator) label() (err error) {
	for _, l := range e.levels[nearLevel : topLevel+1] {
		if l.labeler == nil {
			continue
		}
		l.labeler.match(e.pool)
		e.watch.Lap("costs")
		if e.result.Stats, err = l.labeler.Solve(); err != nil {
			return err
		}
		e.pool.each(l.views, l.halved().halved().height, (*motion).packLabels)
		e.watch.Lap("labeling")
	}
	return nil
}

func (e *Estimator) checkFrames(first, second *image.Gray) error {
	if !e.made() {
		return errNotMade
	}
	if first == nil || second == nil {
		return errors.New("flow needs two frames, and one is missing")
	}
	a, b, want := first.Rect.Size(), second.Rect.Size(), image.Pt(e.result.Width, e.result.Height)
	if a != want || b != want {
		return fmt.Errorf("the frames are %dx%d and %dx%d pixels, but both must be %dx%d", a.X, a.Y, b.X, b.Y, want.X, want.Y)
	}
	for _, frame := range [...]*image.Gray{first, second} {
		if frame.Stride < want.X || len(frame.Pix) < want.X || (len(frame.Pix)-want.X)/frame.Stride < want.Y-1 {
			return fmt.Errorf("%d bytes with a stride of %d do not hold a frame of %dx%d pixels", len(frame.Pix), frame.Stride, want.X, want.Y)
		}
	}
	return nil
}

// Iterations returns the number of labeling iterations of each frame.
func (e *Estimator) Iterations() int {
	if !e.made() {
		return 0
	}
	return e.labeler.Iterations()
}

// SetIterations sets the number of labeling iterations of later frames.
func (e *Estimator) SetIterations(n int) error {
	if !e.made() {
		return errNotMade
	}
	return e.labeler.SetIterations(n)
}

// IterationsFor returns the fewest iterations whose a priori bound, divided by the number of cells of
// the labeling problem, is at most gapPerCell.
func (e *Estimator) IterationsFor(gapPerCell float64) (int, error) {
	if !e.made() {
		return 0, errNotMade
	}
	return e.labeler.IterationsFor(gapPerCell)
}

// Reset forgets earlier frames, as it does for the other tasks. No map depends on them.
func (e *Estimator) Reset() {}

// Close stops the estimator's threads.
func (e *Estimator) Close() {
	if e.made() {
		e.pool.team.Close()
		e.labeler.Close()
	}
}
