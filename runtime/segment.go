package runtime

import (
	"cmp"
	"fmt"
	"image"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/pipeline/classfile"
	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/sink"
)

const defaultClasses = 4

func segmentOptions(s config.Segment, demo bool) (segment.Options, error) {
	switch {
	case s.Model != "" || len(s.Colors) > 0 || s.Classes != 0:
	case demo && s.Names == nil && s.Metric == "":
		model, err := demoModel()
		return segment.Options{Model: model, Smoothness: s.Smoothness}, err
	default:
		s.Classes = cmp.Or(len(s.Names), defaultClasses)
	}
	source := classfile.Source{Classes: s.Classes, Colors: s.Colors, Names: s.Names, Model: s.Model, Metric: s.Metric, Smoothness: s.Smoothness}
	options, err := source.Options()
	if err != nil {
		return options, fmt.Errorf("segment: %w", err)
	}
	return options, nil
}

type segmentMapper struct {
	*segment.Segmenter
	classes []sink.Class // shared by all maps
}

func newSegmentMapper(r recipe, size image.Point) (mapper, error) {
	r.segment.Settings = r.settings
	segmenter, err := segment.New(size.X, size.Y, r.segment)
	return &segmentMapper{Segmenter: segmenter}, err
}

func (s *segmentMapper) fill(m *sink.Map, frame *capture.Frame) (bool, error) {
	out, err := s.Segment(frame.Color)
	if err != nil {
		return false, err
	}
	for _, class := range out.Classes[len(s.classes):] {
		s.classes = append(s.classes, sink.Class{Number: class.Number, Name: cmp.Or(class.Name, fmt.Sprint("class ", class.Number))})
	}
	m.Labels, m.Classes, m.Stats = append(m.Labels[:0], out.Labels...), s.classes, out.Stats
	copyView(&m.Views[0], frame.Color.Rect.Max, frame.Color.Pix)
	m.Raw = m.Views
	return true, nil
}

func (*segmentMapper) notes() []string { return nil }
