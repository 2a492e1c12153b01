package segment

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/task"
)

const (
	// classSamples is the most cells that a model keeps from under a class's strokes, and from where they grew.
	classSamples = 1024
	// interiorWeight favours cells among their own class over those on its outline, which are often mixed or wrong.
	interiorWeight = 8
)

// cell holds the channels that describe one cell.
type cell [channelCount]uint8

// lesson is what marked frames have taught about one class. A model keeps it, so that frames can be added.
type lesson struct {
	frames        int               // in which the class was marked
	marked, grown []cell            // under the strokes, and where those grew to
	pixels        []cell            // the colours of single pixels under the strokes
	places        [placeCount]uint8 // the share of each place that the class took, out of 255
}

func (l *lesson) samples() []cell { return slices.Concat(l.marked, l.grown) }

// area is the share of the marked frames that the class took. It is above 0.
func (l *lesson) area() float64 {
	sum := 1.0
	for _, share := range l.places {
		sum += float64(share)
	}
	return sum / (255 * placeCount)
}

// interior weighs the cells of a class.
func (g *grid) interior(class int) []int {
	weights := make([]int, g.cells())
	for i, label := range g.labels {
		if int(label) != class {
			continue
		}
		weights[i] = interiorWeight
		for around := range 9 {
			if other := g.labelsAround[i+around/3*g.width+around%3]; other != label && other != noClass {
				weights[i] = 1
			}
		}
	}
	return weights
}

// MarkedFrame is a picture with a user's strokes.
type MarkedFrame struct {
	Picture *image.RGBA
	// Scribbles has the picture's size, with class numbers on some pixels and 0 on the others.
	Scribbles *image.Gray
}

// Learn makes a model from marked frames of one camera. It knows the classes by colour, texture and
// place, and follows changes of exposure and white balance.
//
// With a base, the result is that model with the frames added. Names gives or changes the names of
// classes by their numbers, and may be nil. All frames together must mark at least two classes.
//
// If a frame marks all classes known so far, its strokes are grown over the whole picture. Of any other,
// such as one that corrects a mistake, only what lies under the strokes is learned.
func Learn(base *Model, names map[uint8]string, frames ...MarkedFrame) (*Model, error) {
	level, err := simd.Level(0).Resolve()
	if err != nil {
		return nil, err
	}
	l := learner{kernels: kernels(level), lessons: map[uint8]*lesson{}, names: map[uint8]string{}, random: rand.New(rand.NewPCG(1, 1))}
	if base != nil {
		l.resume(base)
	}
	for i, frame := range frames {
		if err := l.add(frame); err != nil {
			if len(frames) > 1 {
				err = fmt.Errorf("marked frame %d: %w", i+1, err)
			}
			return nil, err
		}
	}
	if err := checkMarkedClasses(len(l.lessons)); err != nil {
		return nil, err
	}
	for _, class := range base.Classes() {
		if l.lessons[class.Number] == nil {
			return nil, fmt.Errorf("the model that is added to holds colours alone, so all its classes must be marked; mark class %d too", class.Number)
		}
	}
	maps.Copy(l.names, names)
	m := l.colorModel()
	samples := make([][]cell, len(m.classes))
	for i, class := range m.classes {
		if m.classes[i].Name, err = cleanName(l.names[class.Number]); err != nil {
			return nil, err
		}
		samples[i] = m.lessons[i].samples()
	}
	m.network = train(l.kernels, samples)
	return m, nil
}

// learner gathers the lessons of frames, by class number.
type learner struct {
	kernels kernels
	lessons map[uint8]*lesson
	names   map[uint8]string
	frames  int // that have taught places
	random  *rand.Rand
}

func (l *learner) resume(base *Model) {
	l.frames = base.frames
	for i, class := range base.classes {
		l.names[class.Number] = class.Name
		if base.lessons != nil {
			l.lessons[class.Number] = new(base.lessons[i])
		}
	}
}

// colorModel fits the classes' colours to the lessons so far.
func (l *learner) colorModel() *Model {
	m := &Model{frames: l.frames}
	for _, number := range slices.Sorted(maps.Keys(l.lessons)) {
		lesson := l.lessons[number]
		m.classes, m.lessons = append(m.classes, Class{Number: number}), append(m.lessons, *lesson)
		m.colors = append(m.colors, fitColors(l.kernels, lesson.samples()))
	}
	return m
}

func fitColors(k kernels, cells []cell) (colors mixture) {
	s := newSample(k, len(cells))
	for _, c := range cells {
		s.add(c[0], c[1], c[2])
	}
	s.unite()
	s.cluster(&colors)
	return colors
}

// add grows a frame's strokes over the picture, and samples each class where it was marked and where it grew.
func (l *learner) add(frame MarkedFrame) error {
	if err := errors.Join(checkPicture(frame.Picture), checkScribbles(frame.Scribbles)); err != nil {
		return err
	}
	size := frame.Picture.Rect.Size()
	if err := checkMarksSize(frame.Scribbles.Rect.Size(), size); err != nil {
		return err
	}
	classes := markedClasses(frame.Scribbles)
	if len(classes) == 0 {
		return checkMarkedClasses(0)
	}
	opts := Options{Settings: task.Settings{Threads: 1}, Scribbles: frame.Scribbles}
	for _, c := range classes {
		if l.lessons[c.Number] == nil {
			l.lessons[c.Number] = &lesson{}
		}
	}
	grows := len(classes) > 1 && len(classes) == len(l.lessons)
	if !grows {
		opts.Scribbles, opts.Classes = nil, 2 // only for its cells
	}
	s, err := New(size.X, size.Y, opts)
	if err != nil {
		return err
	}
	defer s.Close()
	grown, err := s.Segment(frame.Picture)
	if err != nil {
		return err
	}
	g, cells := s.grid, describeCells(s.grid)
	marks := newMarks(setApart(frame.Scribbles), classes)
	for class, c := range classes {
		lesson := l.lessons[c.Number]
		covered := marks.coverage(g, class)
		marked := draw(cells, covered)
		if lesson.frames++; !grows || lesson.frames == 1 {
			l.retract(marked, lesson)
		}
		lesson.marked = l.merge(lesson.marked, marked, lesson.frames)
		lesson.pixels = l.merge(lesson.pixels, marks.colors(g.pyramid.levels[0], class, classSamples), lesson.frames)
		if !grows {
			l.claimPlaces(g, covered, lesson)
		}
	}
	if grows {
		for class, c := range classes {
			lesson := l.lessons[c.Number]
			lesson.grown = l.merge(lesson.grown, draw(cells, g.interior(class)), lesson.frames)
		}
		l.addPlaces(grown)
	}
	return nil
}

// retract takes from the other classes what they grew over in earlier frames, where it is much more like
// some newly marked cells than like their own strokes. Growing is a guess, which a stroke overrules.
func (l *learner) retract(marked []cell, by *lesson) {
	for _, other := range l.lessons {
		if other != by {
			other.grown = slices.DeleteFunc(slices.Clone(other.grown), func(c cell) bool { return 2*c.distanceTo(marked) < c.distanceTo(other.marked) })
		}
	}
}

// distanceTo is the least sum of the channels' differences to some of the cells.
func (c *cell) distanceTo(cells []cell) int {
	const step = 4 // samples are drawn densely, and many are alike
	least := math.MaxInt32 / 2
	for i := 0; i < len(cells); i += step {
		sum := 0
		for channel, value := range cells[i] {
			sum += int(lane.AbsDiff(value, c[channel]))
		}
		least = min(least, sum)
	}
	return least
}

func describeCells(g *grid) []cell {
	f, cells, row := newFeatures(g), make([]cell, g.cells()), make([]uint8, channelCount*g.width)
	f.measure()
	for y := range g.height {
		f.describe(row, y)
		for i, value := range row {
			cells[y*g.width+i%g.width][i/g.width] = value
		}
	}
	return cells
}

// draw takes classSamples cells in proportion to their weights, at even steps.
func draw(cells []cell, weights []int) (drawn []cell) {
	var sum int64
	for _, w := range weights {
		sum += int64(w)
	}
	due := sum / 2
	for i, w := range weights {
		for due -= int64(w) * classSamples; due < 0; due += sum {
			drawn = append(drawn, cells[i])
		}
	}
	return drawn
}

// merge gives each frame an equal share of a lesson's samples.
func (l *learner) merge(old, samples []cell, frames int) []cell {
	some := func(cells []cell, n int) []cell {
		cells = slices.Clone(cells)
		l.random.Shuffle(len(cells), func(i, j int) { cells[i], cells[j] = cells[j], cells[i] })
		return cells[:min(n, len(cells))]
	}
	samples = some(samples, cmp.Or(classSamples/frames, 1))
	return append(some(old, classSamples-len(samples)), samples...)
}

// claimPlaces gives a class a full share of each place that holds a covered cell, and halves the others'.
func (l *learner) claimPlaces(g *grid, covered []int, by *lesson) {
	for i, weight := range covered {
		if place := i/g.width*placeHeight/g.height*placeWidth + i%g.width*placeWidth/g.width; weight > 0 && by.places[place] < 255 {
			for _, other := range l.lessons {
				other.places[place] /= 2
			}
			by.places[place] = 255
		}
	}
}

// addPlaces takes a labeled frame into the mean of each class's places.
func (l *learner) addPlaces(m *Map) {
	const probes = 4 // along each side of a place
	l.frames++
	for number, lesson := range l.lessons {
		for place, before := range lesson.places {
			hits := 0
			for probe := range probes * probes {
				x := (2*(place%placeWidth*probes+probe%probes) + 1) * m.Width / (2 * probes * placeWidth)
				y := (2*(place/placeWidth*probes+probe/probes) + 1) * m.Height / (2 * probes * placeHeight)
				hits += count(m.Labels[y*m.Width+x] == number)
			}
			lesson.places[place] = uint8((int(before)*(l.frames-1) + 255*hits/(probes*probes) + l.frames/2) / l.frames)
		}
	}
}
