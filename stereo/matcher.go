package stereo

import (
	"errors"
	"fmt"
	"image"

	"github.com/saddle-vision/saddle/internal/labeling"
	"github.com/saddle-vision/saddle/internal/plane"
	"github.com/saddle-vision/saddle/internal/stopwatch"
	"github.com/saddle-vision/saddle/internal/team"
)

const (
	cell   = 4  // pixels along a side of a cell
	pool   = 4  // disparities of a label
	window = 2  // a jump between labels costs no more than one of this many
	unit   = 32 // steps to a pixel of disparity, which is counted from the minimum
	pad    = plane.Pad
)

var Tune = map[string]int{}
var Defaults map[string]int

func tu(name string, v int16) int16 {
	if w, ok := Tune[name]; ok {
		return int16(w)
	}
	if Defaults != nil {
		Defaults[name] = int(v)
	}
	return v
}

// Matcher measures disparity in pairs of one size. It is for one goroutine at a time.
type Matcher struct {
	options       Options
	run           kernels
	team          *team.Team
	width, height int // in cells
	labels        int

	left, right *image.Gray
	sight       sight
	volume      []uint8 // the costs, as [row][disparity][cell]
	solver      *labeling.Solver
	cells       cellPlanes
	half        level // blocks of 2×2 pixels
	scratch     []scratch
	leftEdges []leftEdge
	votes votes

	before, after []stage // the solver
	watch         stopwatch.Watch
	result        Map
}

// cellPlanes are what the stages know about each cell.
type cellPlanes struct {
	level
	measured  *plane.Plane // the disparity that the cell's own costs give
	cost      *plane.Plane // of that disparity
	sharpness *plane.Plane // how much the cost rises on both sides of it
	evidence  *plane.Plane // against all other surfaces, or 0 for a hidden cell
	weight    *plane.Plane // of the measurement in the surface
	spare     *plane.Plane
	texture, uniqueness, thin, front, frontContrast, firm, zeros *plane.Plane
	anchor    *plane.Plane
	filled    *plane.Plane
	profile   *plane.Plane
}

// scratch is one worker's.
type scratch struct {
	left, right features
	blurred     []uint8 // a row of the volume
	claims      []int32
	pixels      []uint8
	samples []int16
	line        [3][]int16
}

// A stage is one pass over rows of cells.
type stage struct {
	name string
	job  team.Job
}

func eachRow(name string, visit func(s *scratch, y int), scratch []scratch) stage {
	return stage{name, func(worker, from, to int) {
		for y := from; y < to; y++ {
			visit(&scratch[worker], y)
		}
	}}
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
	m := &Matcher{
		options: options, run: kernels(options.SIMD), team: team.New(options.Threads),
		width: (width + cell - 1) / cell, height: (height + cell - 1) / cell, labels: max((options.Disparities+pool-1)/pool, 2),
		result: Map{Width: width, Height: height, Disparity: make([]float32, width*height), Confidence: make([]uint8, width*height)},
	}
	if m.solver, err = labeling.New(labeling.Shape{Width: m.width, Height: m.height, Labels: m.labels, Window: window}, options.Settings, m.team); err != nil {
		m.team.Close()
		return nil, err
	}
	m.allocate()
	m.plan()
	return m, m.SetMasks(nil, nil)
}

func (m *Matcher) allocate() {
	m.volume = make([]uint8, m.height*m.volumeRowLength())
	m.cells.level, m.half = newLevel(m.width, m.height), newLevel(2*m.width, 2*m.height)
	for _, p := range []**plane.Plane{&m.cells.measured, &m.cells.cost, &m.cells.sharpness, &m.cells.evidence, &m.cells.weight, &m.cells.spare, &m.cells.anchor, &m.cells.texture, &m.cells.uniqueness, &m.cells.thin, &m.cells.front, &m.cells.frontContrast, &m.cells.firm, &m.cells.zeros, &m.cells.filled} {
		*p = plane.New(m.width, m.height)
	}
	m.cells.level.confidence = plane.New(m.width, m.height)
	m.cells.profile = plane.New(4*(m.cells.grey.Span+pad), m.height)
	m.leftEdges = make([]leftEdge, m.height)
	for _, p := range []**plane.Plane{&m.votes.lean, &m.votes.disparity, &m.votes.confidence} {
		*p = plane.New(2*m.width, 2*m.height)
	}
	m.scratch = make([]scratch, m.team.Size())
	for i := range m.scratch {
		pixels := 2 * m.half.grey.Span
		m.scratch[i] = scratch{
			left: newFeatures(m.width), right: newFeatures(m.labels + m.width), blurred: make([]uint8, 1+m.volumeRowLength()+1),
			claims: make([]int32, m.labels+m.width), pixels: make([]uint8, pixels), samples: make([]int16, 6*m.cells.grey.Span),
			line: [3][]int16{make([]int16, pixels), make([]int16, pixels), make([]int16, pixels)},
		}
	}
}

func (m *Matcher) plan() {
	m.before = []stage{eachRow("costs", m.matchRow, m.scratch), eachRow("costs", m.weighEdges, m.scratch)}
	m.after = nil
	add := func(name string, visit func(*scratch, int)) { m.after = append(m.after, eachRow(name, visit, m.scratch)) }
	add("subpixel", m.measureRow)
	add("occlusions", m.trustRow)
	add("occlusions", m.fillRow)
	add("surfaces", m.medianRow)
	for range tu("rounds", 1) {
		for range tu("smoothings", 4) / 2 {
			add("surfaces", m.smoother(m.cells.spare, m.cells.disparity))
			add("surfaces", m.smoother(m.cells.disparity, m.cells.spare))
		}
		add("polish", m.sampleRow)
		add("polish", m.polishRow)
	}
	add("surfaces", m.closeRow)
	add("pixels", m.halveRow)
	for i := range tu("snaps", 1) {
		add("edges", m.voter(int(tu("edgeR"+fmt.Sprint(i), 2))))
		add("edges", m.snapRow)
		add("edges", m.halfMedianRow)
	}
	add("edges", m.restoreRow)
	add("pixels", m.emitRow)
}

// Match measures a pair. It does not allocate, and the next call overwrites the map.
func (m *Matcher) Match(left, right *image.Gray) (*Map, error) {
	if err := errors.Join(m.checkImage("left image", left), m.checkImage("right image", right)); err != nil {
		return nil, err
	}
	m.left, m.right = left, right
	m.watch.Start()
	m.runStages(m.before)
	stats, err := m.solver.Solve()
	if err != nil {
		return nil, err
	}
	m.watch.Lap("labeling")
	m.runStages(m.after)
	m.left, m.right = nil, nil
	stats.Energy, stats.LowerBound, stats.APrioriBound = stats.Energy/energyUnit, stats.LowerBound/energyUnit, stats.APrioriBound/energyUnit
	stats.Stages = m.watch.Stages
	m.result.Stats = stats
	return &m.result, nil
}

func (m *Matcher) runStages(stages []stage) {
	for _, s := range stages {
		m.team.Split(m.height, s.job)
		m.watch.Lap(s.name)
	}
}

func (m *Matcher) checkImage(name string, img *image.Gray) error {
	if img == nil {
		return fmt.Errorf("the %s is missing", name)
	}
	if size := img.Rect.Size(); size.X != m.result.Width || size.Y != m.result.Height {
		return fmt.Errorf("the %s has %dx%d pixels, but the matcher was made for %dx%d", name, size.X, size.Y, m.result.Width, m.result.Height)
	}
	if img.Stride < m.result.Width || len(img.Pix) < (m.result.Height-1)*img.Stride+m.result.Width {
		return fmt.Errorf("the %s has %d bytes and a stride of %d, too few for its size", name, len(img.Pix), img.Stride)
	}
	return nil
}

// Iterations returns the number that the solver runs for each pair.
func (m *Matcher) Iterations() int { return m.solver.Iterations() }

// SetIterations changes the number for later pairs.
func (m *Matcher) SetIterations(n int) error { return m.solver.SetIterations(n) }

// IterationsFor returns the fewest iterations whose a priori bound is at most gap for each cell of
// 4×4 pixels, whatever the images show. A cell's cost lies between 0 and 1. The Realtime solver has
// no such bound.
func (m *Matcher) IterationsFor(gap float64) (int, error) {
	return m.solver.IterationsFor(gap * energyUnit)
}

// Reset forgets the earlier pairs.
func (m *Matcher) Reset() { m.solver.Reset() }

// Close stops the matcher's threads.
func (m *Matcher) Close() {
	m.solver.Close()
	m.team.Close()
}
