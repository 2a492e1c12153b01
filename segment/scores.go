package segment

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/saddle-vision/saddle/task"
)

// Scores are what a network says about each class at each place. They cover the whole image, at any
// resolution.
type Scores struct {
	Width, Height, Classes int
	// Values is [row][x][class]. The higher a value, the likelier its class.
	Values []float32
	// Probabilities says that the values are probabilities, and not logits or their logarithms.
	Probabilities bool
}

func (s *Scores) check() error {
	if err := errors.Join(task.CheckSize(s.Width, s.Height), checkClassCount(s.Classes)); err != nil {
		return fmt.Errorf("in the scores, %w", err)
	}
	if len(s.Values)%s.Classes != 0 || len(s.Values)/s.Classes != s.Width*s.Height {
		return fmt.Errorf("the scores have %d values, which is not %d×%d×%d", len(s.Values), s.Height, s.Width, s.Classes)
	}
	return nil
}

// ScoresFrom recognises an array as networks put it out, for an image of the given size:
// [row][x][class] or [class][row][x], with or without a batch of one, or one channel that scores class 1
// against class 0. Values that all lie from 0 to 1 are probabilities.
func ScoresFrom(shape []int, values []float32, size image.Point) (*Scores, error) {
	s, channelsFirst, err := scoresLayout(shape, size)
	if err != nil {
		return nil, err
	}
	places, channels := s.Width*s.Height, s.Classes
	if int64(len(values)) != int64(places)*int64(channels) {
		return nil, fmt.Errorf("%d scores do not fill the shape %v", len(values), shape)
	}
	if slices.ContainsFunc(values, func(v float32) bool { return math.IsNaN(float64(v)) }) {
		return nil, errNaN
	}
	s.Probabilities = !slices.ContainsFunc(values, func(v float32) bool { return v < 0 || v > 1.001 })
	s.Classes, s.Values = max(channels, 2), values
	if channels == 1 {
		s.Values = make([]float32, 2*places)
		for i, v := range values {
			s.Values[2*i+1] = v
			if s.Probabilities {
				s.Values[2*i] = 1 - v
			}
		}
	} else if channelsFirst {
		s.Values = make([]float32, len(values))
		for i, v := range values {
			s.Values[i%places*channels+i/places] = v
		}
	}
	return &s, s.check()
}

// scoresLayout takes the more plausible order of axes.
func scoresLayout(shape []int, size image.Point) (s Scores, channelsFirst bool, err error) {
	given := shape
	if len(shape) == 4 && shape[0] == 1 {
		shape = shape[1:]
	}
	if len(shape) == 2 {
		return Scores{Width: shape[1], Height: shape[0], Classes: 1}, false, task.CheckSize(shape[1], shape[0])
	}
	if len(shape) != 3 {
		return s, false, fmt.Errorf("the scores have the shape %v; give one image's, as [row][x][class] or [class][row][x]", given)
	}
	last, first := Scores{Height: shape[0], Width: shape[1], Classes: shape[2]}, Scores{Classes: shape[0], Height: shape[1], Width: shape[2]}
	switch a, b := last.plausibility(size), first.plausibility(size); {
	case a > b:
		return last, false, nil
	case b > a:
		return first, true, nil
	case a == 0:
		return s, false, fmt.Errorf("the scores have the shape %v, in which neither the first nor the last axis holds 1 to %d classes", given, MaxClasses)
	}
	return s, false, fmt.Errorf("the shape %v of the scores does not show which axis holds the classes; resize them to the image", given)
}

// plausibility ranks a layout: impossible, possible, square or of the image's shape, of its size.
func (s *Scores) plausibility(size image.Point) int {
	switch stretch := float64(s.Width) / float64(s.Height) * float64(size.Y) / float64(size.X); {
	case s.Classes < 1 || s.Classes > MaxClasses || task.CheckSize(s.Width, s.Height) != nil:
		return 0
	case s.Width == size.X && s.Height == size.Y:
		return 3
	case s.Width == s.Height || math.Abs(stretch-1) < 0.1:
		return 2
	}
	return 1
}
