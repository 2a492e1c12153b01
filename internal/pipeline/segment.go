package pipeline

import (
	"cmp"
	"fmt"
	"image"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/obstacle/objects"
	"github.com/saddle-vision/saddle/internal/pipeline/classfile"
	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/task"
)

// defaultClasses is how many classes K-means finds when the settings name none.
const defaultClasses = 4

func configureSegment(r *Recipe, c config.Config) (err error) {
	s := c.Segment
	if s.Model == "" && len(s.Colors) == 0 && s.Classes == 0 && !s.Change {
		s.Classes = cmp.Or(len(s.Names), defaultClasses)
	}
	source := classfile.Source{
		Change: s.Change, Fade: s.Fade, Classes: s.Classes, Colors: s.Colors, Names: s.Names,
		Model: s.Model, Other: s.Other, Metric: s.Metric, Smoothness: s.Smoothness,
	}
	if r.Segment, err = source.Options(); err != nil {
		return fmt.Errorf("segment: %w", err)
	}
	r.MinArea, r.Masks = s.MinArea, c.Masks
	return nil
}

// Classes lists the classes of a checked recipe for the task segment. Each has a name.
func (r Recipe) Classes() (classes []sink.Class) {
	listed, _ := r.Segment.ListClasses()
	for _, class := range listed {
		classes = append(classes, sink.Class{Number: class.Number, Name: cmp.Or(class.Name, fmt.Sprint("class ", class.Number))})
	}
	return classes
}

// segmentMapper labels the colour picture of each frame.
type segmentMapper struct {
	*segment.Segmenter
	classes []sink.Class
	finder  *objects.Finder
	picture *image.RGBA
	result  *segment.Map
	last    capture.Frame // only for its times
}

func openSegment(r Recipe, size image.Point) (mapper, error) {
	segmenter, err := segment.New(size.X, size.Y, r.Segment)
	if err != nil {
		return nil, err
	}
	return &segmentMapper{Segmenter: segmenter, classes: r.Classes(), finder: objects.NewFinder(size, r.Masks, r.MinArea)}, nil
}

func (s *segmentMapper) solve(frame *capture.Frame) (_ task.Stats, _ bool, err error) {
	if frame.Position > 0 { // a file has its own clock, however fast it is read
		s.SetInterval(frame.Position - s.last.Position)
	} else {
		s.SetInterval(frame.Time.Sub(s.last.Time))
	}
	s.picture, s.last.Time, s.last.Position = frame.Color, frame.Time, frame.Position
	if s.result, err = s.Segment(s.picture); err != nil {
		return task.Stats{}, false, err
	}
	return s.result.Stats, true, nil
}

func (s *segmentMapper) fill(m *sink.Map) {
	copyPlane(&m.Classes, s.classes)
	copyPlane(&m.Labels, s.result.Labels)
	copyColor(&m.Views[0], s.picture)
	m.Raw, m.Misfit = m.Views, s.result.Misfit
	s.finder.Measure(m)
}

func (s *segmentMapper) Reset() {
	s.Segmenter.Reset()
	s.finder.Reset()
}

func (*segmentMapper) Notes() []string { return nil }

func (s *segmentMapper) Warnings() []string {
	if s.result.PoorFit() {
		return []string{poorFit}
	}
	return nil
}

const poorFit = "over a quarter of the picture fits no class of the model, so its labels may be wrong; mark such a frame and add it to the model"

// FitWarning is empty unless the latest frame fits the model poorly. The task must be segment.
func (p *Pipeline) FitWarning() string {
	if p.mapper.(*segmentMapper).result.PoorFit() {
		return poorFit
	}
	return ""
}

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
