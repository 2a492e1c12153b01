package zone

import (
	"image"
	"time"

	"github.com/saddle-vision/saddle/config"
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

// placeProbes returns the top left corners of the probes that no mask covers, as one does a printed clock.
func placeProbes(size image.Point, masks []config.Polygon) (corners []image.Point) {
	unmasked := NewArea(size, nil, masks)
	for i := range probeColumns * probeRows {
		x, y := i%probeColumns*(size.X-probeSide)/(probeColumns-1), i/probeColumns*(size.Y-probeSide)/(probeRows-1)
		if unmasked.contains(x, y) && unmasked.contains(x+probeSide-1, y+probeSide-1) {
			corners = append(corners, image.Pt(x, y))
		}
	}
	return corners
}

// blindness says why a single picture shows nothing, or is empty. A blank picture of a colour that
// fits a class may well be a clear sky or an empty belt, and passes.
func blindness(m *sink.Map, probes []image.Point) string {
	if len(probes) == 0 {
		return ""
	}
	low, high := [3]int{255, 255, 255}, [3]int{}
	dark := 0
	for _, corner := range probes {
		color := probe(m.Views[0], corner.X, corner.Y)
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
	case float64(dark) >= (1-overlayShare)*float64(len(probes)):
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
type sight struct {
	lastSeen time.Time
	probes   []image.Point
	size     image.Point // of the picture that they were placed in
}

// check returns why this map's picture is blind, and sets the map's Blind once that has lasted.
func (s *sight) check(m *sink.Map, masks []config.Polygon) string {
	if m.Task == sink.Stereo {
		return m.Blind
	}
	if size := image.Pt(m.Views[0].Width, m.Views[0].Height); size != s.size {
		s.probes, s.size = placeProbes(size, masks), size
	}
	why := blindness(m, s.probes)
	if why == "" || s.lastSeen.IsZero() {
		s.lastSeen = m.Captured
	}
	if m.Blind = ""; m.Captured.Sub(s.lastSeen) >= patience {
		m.Blind = why
	}
	return why
}
