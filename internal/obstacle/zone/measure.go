package zone

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saddle-vision/saddle/internal/obstacle"
	"github.com/saddle-vision/saddle/sink"
)

// reading is what one map shows in a zone.
type reading struct {
	value    float64
	measured float64 // the share of the zone's pixels that the value rests on
}

// measure is one thing that a rule can watch.
type measure struct {
	unit  string
	falls bool // a lower value turns the zone on
	read  func(m *sink.Map, a Area, class uint8) reading
}

var measures = map[string]measure{
	"share":   {unit: "%", read: share},
	"objects": {read: objectCount},
	"nearest": {unit: "m", falls: true, read: nearest},
	"motion":  {unit: "px", read: motion},
}

// Unit returns the unit of a measure, which is empty for a count.
func Unit(measure string) string { return measures[measure].unit }

func share(m *sink.Map, a Area, class uint8) reading {
	pixels := 0
	for _, s := range a.Spans {
		pixels += bytes.Count(m.Labels[s.Y*m.Width:][s.From:s.To], []byte{class})
	}
	return reading{100 * float64(pixels) / float64(a.Pixels), 1}
}

func objectCount(m *sink.Map, a Area, class uint8) reading {
	r := reading{measured: 1}
	for _, o := range m.Objects {
		if o.Class == class && a.contains(int(o.Center[0]), int(o.Center[1])) {
			r.value++
		}
	}
	return r
}

// nearPixels must be as near as a zone's nearest depth, so that a stray match does not set it: two cells
// of the stereo task.
const nearPixels = 32

func nearest(m *sink.Map, a Area, _ uint8) reading {
	if m.Camera == nil {
		return reading{value: math.NaN()}
	}
	var store [nearPixels]float32
	least := store[:min(nearPixels, a.Pixels/4+1)] // sorted
	for i := range least {
		least[i] = float32(math.Inf(1))
	}
	known, last := 0, len(least)-1
	for _, s := range a.Spans {
		confidence := m.Confidence[s.Y*m.Width:][s.From:s.To]
		for x, depth := range m.Depth[s.Y*m.Width:][s.From:s.To] {
			if depth < 0 { // too near to measure
				depth = 0
			} else if confidence[x] < obstacle.Likely || math.IsNaN(float64(depth)) {
				continue
			}
			if known++; depth < least[last] {
				at, _ := slices.BinarySearch(least, depth)
				copy(least[at+1:], least[at:])
				least[at] = depth
			}
		}
	}
	return reading{float64(least[last]), float64(known) / float64(a.Pixels)}
}

func motion(m *sink.Map, a Area, _ uint8) reading {
	known, sum := 0, 0.0
	for _, s := range a.Spans {
		v, confidence := m.V[s.Y*m.Width:][s.From:s.To], m.Confidence[s.Y*m.Width:][s.From:s.To]
		for x, u := range m.U[s.Y*m.Width:][s.From:s.To] {
			if square := u*u + v[x]*v[x]; confidence[x] != 0 && square >= 0 {
				known, sum = known+1, sum+float64(float32(math.Sqrt(float64(square))))
			}
		}
	}
	return reading{sum / float64(known), float64(known) / float64(a.Pixels)}
}

// FindClass returns the number of the class that a zone gives by name, in any letter case, or by
// number. An empty name takes the last class.
func FindClass(classes []sink.Class, name string) (uint8, error) {
	if name == "" && len(classes) > 0 {
		return classes[len(classes)-1].Number, nil
	}
	for _, matches := range []func(sink.Class) bool{
		func(c sink.Class) bool { return c.Name == name },
		func(c sink.Class) bool { return strings.EqualFold(c.Name, name) },
		func(c sink.Class) bool { return strconv.Itoa(int(c.Number)) == name },
	} {
		if i := slices.IndexFunc(classes, matches); i >= 0 {
			return classes[i].Number, nil
		}
	}
	var names []string
	for _, c := range classes {
		names = append(names, strconv.Quote(c.Name))
	}
	return 0, fmt.Errorf("there is no class %.100q; choose from %s", name, strings.Join(names, ", "))
}
