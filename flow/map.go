package flow

import (
	"fmt"

	"github.com/saddle-vision/saddle/task"
)

// Map is the motion of each pixel of the first frame. Its slices are in reading order.
type Map struct {
	Width, Height int
	// U and V are in pixels, to the right and down. Without Dense they are NaN where Confidence is 0.
	U, V []float32
	// Confidence is 255 times the probability that the vector is within 2 px of the truth. It is 0 where
	// that is below 0.7, and where the pixel is occluded.
	Confidence []uint8
	// Occluded is 255 where the second frame does not show the pixel, as far as the vectors tell, and 0
	// elsewhere.
	Occluded []uint8
	task.Stats
}

// Shares returns the parts of the pixels, from 0 to 1, that have some confidence and that are occluded.
func (m *Map) Shares() (valid, occluded float64) {
	if m == nil {
		return 0, 0
	}
	return marked(m.Confidence), marked(m.Occluded)
}

func marked(marks []uint8) float64 {
	count := 0
	for _, mark := range marks {
		count += int(min(mark, 1))
	}
	return float64(count) / float64(max(len(marks), 1))
}

// Diagnose returns a sentence for each sign that the frames or the range do not suit the method.
func (m *Map) Diagnose() []string {
	switch valid, occluded := m.Shares(); {
	case occluded > 0.5:
		return []string{fmt.Sprintf("%.0f%% of the first frame was not found in the second; the motion may be beyond the range, or the frames may show different scenes", 100*occluded)}
	case valid < 0.1:
		return []string{fmt.Sprintf("only %.0f%% of the pixels could be followed; the frames show too little texture or different scenes, are too dark or noisy, or move beyond the range", 100*valid)}
	}
	return nil
}
