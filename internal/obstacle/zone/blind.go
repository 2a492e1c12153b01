package zone

import (
	"time"

	"github.com/saddle-vision/saddle/sink"
)

const (
	// A picture is judged by a grid of probes, each the mean of a square of pixels, which evens out noise.
	probeColumns, probeRows, probeSide = 32, 24, 4
	// In levels. The darkest and the plainest of the public clips are well clear of these (TestRealClipsAreNotBlind).
	darkLevel, leastRange, leastColor = 20, 12, 32
	// overlayShare of the probes may show something all the same, such as a clock that the camera prints.
	overlayShare = 0.02
	// patience is how long a picture must be blind for the daemon's health to fail.
	patience = time.Second
)

// blindness says why a single picture shows nothing, or is empty. A blank picture of a colour that
// fits a class may well be a clear sky or an empty belt, and passes.
func blindness(m *sink.Map) string {
	v := m.Views[0]
	if v.Width < probeSide || v.Height < probeSide {
		return ""
	}
	low, high := [3]int{255, 255, 255}, [3]int{}
	dark := 0
	for i := range probeColumns * probeRows {
		color := probe(v, i%probeColumns*(v.Width-probeSide)/(probeColumns-1), i/probeColumns*(v.Height-probeSide)/(probeRows-1))
		for c, level := range color {
			low[c], high[c] = min(low[c], level), max(high[c], level)
		}
		if max(color[0], color[1], color[2]) < darkLevel {
			dark++
		}
	}
	blank := max(high[0]-low[0], high[1]-low[1], high[2]-low[2]) < leastRange
	colored := max(low[0], low[1], low[2])-min(low[0], low[1], low[2]) >= leastColor
	switch {
	case float64(dark) >= (1-overlayShare)*probeColumns*probeRows:
		return "the camera is blind: the picture is black; is the lens covered, or the scene dark?"
	case blank && (!colored || m.Misfit > 0.5):
		return "the camera is blind: the picture is blank; is the lens covered, fogged or dazzled?"
	}
	return ""
}

func probe(v sink.View, left, top int) (color [3]int) {
	for y := top; y < top+probeSide; y++ {
		row := v.Pix[(y*v.Width+left)*v.Channels:][:probeSide*v.Channels]
		for at := 0; at < len(row); at += v.Channels {
			for c := range color {
				color[c] += int(row[at+min(c, v.Channels-1)])
			}
		}
	}
	for c := range color {
		color[c] /= probeSide * probeSide
	}
	return color
}

// sight follows the blindness of the tasks that have one eye. Stereo's maps come with their own.
type sight struct{ lastSeen time.Time }

// check returns why this map's picture is blind, and sets the map's Blind once that has lasted.
func (s *sight) check(m *sink.Map) string {
	if m.Task == sink.Stereo {
		return m.Blind
	}
	why := blindness(m)
	if why == "" || s.lastSeen.IsZero() {
		s.lastSeen = m.Captured
	}
	if m.Blind = ""; m.Captured.Sub(s.lastSeen) >= patience {
		m.Blind = why
	}
	return why
}
