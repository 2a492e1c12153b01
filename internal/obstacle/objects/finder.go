// Package objects finds the connected parts of each class of a segmentation, and numbers them from
// frame to frame.
package objects

import (
	"cmp"
	"encoding/binary"
	"image"
	"math"
	"math/bits"
	"slices"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/obstacle/zone"
	"github.com/saddle-vision/saddle/sink"
)

// Most is the number of objects that a map carries. The smallest of any more are left out.
const Most = 1024

// usualRuns in a row are allocated at the start. A busier map takes more.
const usualRuns = 64

// run is a stretch of one label in a row. A component is a tree of runs, whose root is its first.
type run struct {
	y, from, to int32
	parent      int32
	area, part  int32 // of a root: its component's pixels, and its index among those that are large enough
	label       uint8
}

// Finder measures the maps of one video. It is for one goroutine.
type Finder struct {
	unmasked zone.Area
	minArea  int32
	runs     []run
	parts    []sink.Object
	tracker  tracker
}

// NewFinder leaves out what lies under the masks, and objects of fewer than minArea pixels.
func NewFinder(size image.Point, masks []config.Polygon, minArea int) *Finder {
	return &Finder{
		unmasked: zone.NewArea(size, nil, masks), minArea: int32(minArea),
		runs: make([]run, 0, usualRuns*size.Y), parts: make([]sink.Object, 0, Most), tracker: newTracker(size),
	}
}

// Measure sets the area of each of the map's Classes, and its Objects, largest first.
func (f *Finder) Measure(m *sink.Map) {
	f.connect(m)
	var areas [256]int
	for i := range f.runs {
		r := &f.runs[i]
		r.parent = f.root(int32(i))
		f.runs[r.parent].area += r.to - r.from
		areas[r.label] += int(r.to - r.from)
	}
	var names [256]string
	for i, class := range m.Classes {
		m.Classes[i].Area, names[class.Number] = areas[class.Number], class.Name
	}
	f.describe()
	slices.SortStableFunc(f.parts, func(a, b sink.Object) int { return cmp.Compare(b.Area, a.Area) })
	m.Objects = append(slices.Grow(m.Objects[:0], Most), f.parts[:min(len(f.parts), Most)]...)
	for i := range m.Objects {
		m.Objects[i].Name = names[m.Objects[i].Class]
	}
	f.tracker.number(m.Objects)
}

// Reset says that the next map does not follow on from the last.
func (f *Finder) Reset() { f.tracker.tracks = f.tracker.tracks[:0] }

// connect joins runs of one label that touch, even at a corner.
func (f *Finder) connect(m *sink.Map) {
	f.runs = f.runs[:0]
	above := 0 // the first run that can touch the present one
	for _, span := range f.unmasked.Spans {
		row, y := m.Labels[span.Y*m.Width:][:span.To], int32(span.Y)
		for x := span.From; x < len(row); {
			i, from, label := int32(len(f.runs)), int32(x), row[x]
			x = endOfRun(row, x)
			f.runs = append(f.runs, run{y: y, from: from, to: int32(x), parent: i, label: label})
			for f.runs[above].y < y-1 || f.runs[above].y == y-1 && f.runs[above].to < from {
				above++
			}
			for j := above; f.runs[j].y < y && int(f.runs[j].from) <= x; j++ {
				if f.runs[j].label == label {
					a, b := f.root(i), f.root(int32(j))
					f.runs[max(a, b)].parent = min(a, b)
				}
			}
		}
	}
}

// endOfRun compares eight labels at a time.
func endOfRun(row []uint8, x int) int {
	label := row[x]
	for ; x+8 <= len(row); x += 8 {
		if differ := binary.LittleEndian.Uint64(row[x:]) ^ uint64(label)*0x0101010101010101; differ != 0 {
			return x + bits.TrailingZeros64(differ)/8
		}
	}
	for x < len(row) && row[x] == label {
		x++
	}
	return x
}

func (f *Finder) root(i int32) int32 {
	for r := &f.runs[i]; r.parent != i; r = &f.runs[i] {
		r.parent = f.runs[r.parent].parent
		i = r.parent
	}
	return i
}

// describe lists the components that are large enough. Each run's parent must be its root.
func (f *Finder) describe() {
	f.parts = f.parts[:0]
	for i, r := range f.runs {
		root := &f.runs[r.parent]
		if root.area < f.minArea {
			continue
		}
		y, from, to := int(r.y), int(r.from), int(r.to)
		if r.parent == int32(i) {
			root.part = int32(len(f.parts))
			f.parts = append(f.parts, sink.Object{Class: r.label, Area: int(root.area), Box: sink.Box{X: from, Y: y}})
		}
		o := &f.parts[root.part]
		left, right := min(o.Box.X, from), max(o.Box.X+o.Box.Width, to)
		o.Box.X, o.Box.Width, o.Box.Height = left, right-left, y+1-o.Box.Y
		o.Center[0] += float64(to-from) * float64(from+to)
		o.Center[1] += float64(to-from) * float64(2*y+1)
	}
	for i := range f.parts {
		o := &f.parts[i]
		for axis, doubled := range o.Center {
			o.Center[axis] = math.Round(50*doubled/float64(o.Area)) / 100
		}
	}
}
