package pipeline

import (
	"cmp"
	"fmt"
	"image"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/pipeline/classfile"
	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/task"
)

// defaultClasses is how many classes K-means finds when the settings name none.
const defaultClasses = 4

func configureSegment(r *Recipe, c config.Config) (err error) {
	s := c.Segment
	if s.Model == "" && len(s.Colors) == 0 && s.Classes == 0 {
		s.Classes = cmp.Or(len(s.Names), defaultClasses)
	}
	source := classfile.Source{Classes: s.Classes, Colors: s.Colors, Names: s.Names, Model: s.Model, Metric: s.Metric, Smoothness: s.Smoothness}
	if r.Segment, err = source.Options(); err != nil {
		return fmt.Errorf("segment: %w", err)
	}
	return nil
}

// segmentMapper labels the colour picture of each frame.
type segmentMapper struct {
	*segment.Segmenter
	classes []sink.Class // shared by all maps
	picture *image.RGBA
	result  *segment.Map
}

func openSegment(r Recipe, size image.Point) (mapper, error) {
	segmenter, err := segment.New(size.X, size.Y, r.Segment)
	return &segmentMapper{Segmenter: segmenter}, err
}

func (s *segmentMapper) solve(frame *capture.Frame) (_ task.Stats, _ bool, err error) {
	s.picture = frame.Color
	if s.result, err = s.Segment(s.picture); err != nil {
		return task.Stats{}, false, err
	}
	return s.result.Stats, true, nil
}

func (s *segmentMapper) fill(m *sink.Map) {
	for _, class := range s.result.Classes[len(s.classes):] {
		s.classes = append(s.classes, sink.Class{Number: class.Number, Name: cmp.Or(class.Name, fmt.Sprint("class ", class.Number))})
	}
	copyPlane(&m.Labels, s.result.Labels)
	copyColor(&m.Views[0], s.picture)
	m.Classes, m.Raw = s.classes, m.Views
}

func (*segmentMapper) Notes() []string    { return nil }
func (*segmentMapper) Warnings() []string { return nil }

// Regions measures the classes of the latest map. The task must be segment.
func (p *Pipeline) Regions() classfile.Regions {
	return classfile.RegionsOf(p.mapper.(*segmentMapper).result)
}

// Model returns the classes as they were fitted to the latest frame. The task must be segment.
func (p *Pipeline) Model() (*segment.Model, error) { return p.mapper.(*segmentMapper).Model() }

// Learn fits a model to one picture, whose classes the recipe describes.
func Learn(r Recipe, picture *image.RGBA) (*segment.Model, error) {
	r.Task = sink.Segment
	p, err := Open(r, picture.Rect.Size())
	if err != nil {
		return nil, err
	}
	defer p.Close()
	if _, err := p.Solve(&capture.Frame{Color: picture}); err != nil {
		return nil, err
	}
	return p.Model()
}
