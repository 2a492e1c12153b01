package segment

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

const (
	modelFormat = "saddle-segment-model"
	// A model of colours alone is written as version 1, which older releases read too.
	colorsVersion, learnedVersion = 1, 2
	// leastDeviation, along any direction, keeps the costs of a model within float32.
	leastDeviation = 0.01
)

// Model describes classes, for use on images of any size. One from [Learn] knows their colours,
// textures and places, and one from [Segmenter.Model] their colours alone. It is saved and loaded by
// package encoding/json, and never changes, so segmenters may share it.
type Model struct {
	classes []Class
	colors  []mixture
	// A model that was learned from marked frames also has the following.
	lessons []lesson
	frames  int // behind the lessons' places
	network network
}

type modelFile struct {
	Format  string       `json:"format"`
	Version int          `json:"version"`
	Classes []classFile  `json:"classes"`
	Network *networkFile `json:"network,omitempty"`
}

type classFile struct {
	Number  *int           `json:"number"`
	Name    string         `json:"name"`
	Colors  []gaussianFile `json:"colors"`
	Learned *lessonFile    `json:"learned,omitempty"`
}

type gaussianFile struct {
	Weight     float64     `json:"weight"`
	Mean       []float64   `json:"mean"`
	Covariance [][]float64 `json:"covariance"`
}

// Classes lists the classes in the order of their numbers.
func (m *Model) Classes() []Class {
	if m == nil {
		return nil
	}
	return slices.Clone(m.classes)
}

func (m *Model) isLearned() bool { return m != nil && m.network != nil }

// MarshalJSON writes the oldest version of the format that holds the model.
func (m *Model) MarshalJSON() ([]byte, error) {
	if len(m.Classes()) == 0 {
		return nil, errors.New("the model is empty")
	}
	file := modelFile{Format: modelFormat, Version: colorsVersion}
	if m.network != nil {
		file.Version, file.Network = learnedVersion, &networkFile{m.frames, m.network[:hiddenWeights].encode()}
	}
	for i, class := range m.classes {
		colors := []gaussianFile{}
		for _, g := range m.colors[i].components[:m.colors[i].count] {
			colors = append(colors, gaussianFile{g.weight, g.mean[:], [][]float64{g.covariance[0][:], g.covariance[1][:], g.covariance[2][:]}})
		}
		file.Classes = append(file.Classes, classFile{new(int(class.Number)), class.Name, colors, nil})
		if m.network != nil {
			file.Classes[i].Learned = m.lessons[i].encode(m.network[hiddenWeights+i*(hiddenUnits+1):][:hiddenUnits+1])
		}
	}
	return json.Marshal(file)
}

// UnmarshalJSON reads and checks a model.
func (m *Model) UnmarshalJSON(data []byte) error {
	var file modelFile
	var wrongType *json.UnmarshalTypeError
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&file)
	switch {
	case !strings.EqualFold(strings.TrimSpace(file.Format), modelFormat):
		return errors.New(`this is not a segmentation model; "saddle segment --save-model" makes one`)
	case file.Version > learnedVersion:
		return fmt.Errorf("the model has version %d and this program reads up to version %d; upgrade it, or fit the model again", file.Version, learnedVersion)
	case errors.As(err, &wrongType):
		return fmt.Errorf("the model's %s cannot be a JSON %s; correct it, or fit the model again", wrongType.Field, wrongType.Value)
	case err != nil:
		return fmt.Errorf("the model is damaged: %w", err)
	case file.Version < 1:
		return errors.New("the model has no version")
	}
	if err := checkClassCount(len(file.Classes)); err != nil {
		return err
	}
	if slices.ContainsFunc(file.Classes, func(c classFile) bool { return c.Number == nil }) {
		return errors.New("a class of the model has no number")
	}
	slices.SortStableFunc(file.Classes, func(a, b classFile) int { return cmp.Compare(*a.Number, *b.Number) })
	read := Model{classes: make([]Class, len(file.Classes)), colors: make([]mixture, len(file.Classes))}
	for i, class := range file.Classes {
		if i > 0 && *class.Number == *file.Classes[i-1].Number {
			return fmt.Errorf("the model has class %d twice", *class.Number)
		}
		if err := class.decode(&read.classes[i], &read.colors[i]); err != nil {
			return fmt.Errorf("class %d of the model: %w", *class.Number, err)
		}
	}
	if !slices.ContainsFunc(read.colors, func(m mixture) bool { return m.count > 0 }) {
		return errors.New("no class of the model has colours")
	}
	if file.Version == learnedVersion || file.Network != nil {
		if err := read.decodeLearned(file); err != nil {
			return err
		}
	}
	*m = read
	return nil
}

func (f classFile) decode(class *Class, colors *mixture) (err error) {
	if *f.Number < 0 || *f.Number > math.MaxUint8 {
		return errors.New("its number must be 0 to 255")
	}
	if f.Colors == nil {
		return errors.New("it has no list of colours")
	}
	if len(f.Colors) > maxComponents {
		return fmt.Errorf("it has %d colours, and the most is %d", len(f.Colors), maxComponents)
	}
	for _, color := range f.Colors {
		g, err := color.decode()
		if err != nil {
			return err
		}
		colors.add(g)
	}
	class.Number = uint8(*f.Number)
	class.Name, err = cleanName(f.Name)
	return err
}

func (f gaussianFile) decode() (gaussian, error) {
	notThree := func(row []float64) bool { return len(row) != 3 }
	if notThree(f.Mean) || len(f.Covariance) != 3 || slices.ContainsFunc(f.Covariance, notThree) {
		return gaussian{}, errors.New("a colour needs a mean of 3 numbers and a covariance of 3×3")
	}
	g := gaussian{f.Weight, rgb(f.Mean), [3]rgb{rgb(f.Covariance[0]), rgb(f.Covariance[1]), rgb(f.Covariance[2])}}
	if g.weight < 1e-9 || g.weight > 1 || slices.Min(f.Mean) < 0 || slices.Max(f.Mean) > 255 {
		return g, errors.New("a colour needs a weight above 0 and up to 1, and a mean from 0 to 255")
	}
	c, terms := g.covariance, g.terms()
	usable := c[0][1] == c[1][0] && c[0][2] == c[2][0] && c[1][2] == c[2][1]
	for _, term := range terms[3:] {
		usable = usable && math.Abs(float64(term)) <= 1/leastDeviation
	}
	if !usable {
		return g, errors.New("a covariance is not symmetric and positive definite")
	}
	return g, nil
}
