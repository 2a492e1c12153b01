package joint

import (
	"context"
	"fmt"
	"image"
	"image/color"
	"maps"
	"math"
	"slices"

	"github.com/lucasb-eyer/go-colorful"

	"github.com/saddle-vision/saddle/internal/problem/volume"
	"github.com/saddle-vision/saddle/solver"
)

const maxLevels = 64

// Colours segments a picture into regions whose colours lie on a grid in a colour space (§7.1).
type Colours struct {
	// Space is hsv, lab or rgb.
	Space string
	// Levels is the number of labels along each of its three axes. Nil takes the space's own.
	Levels []int
}

// ColourMaps hold a segmentation.
type ColourMaps struct {
	*solver.Result
	// Picture has the colour of each pixel's label.
	Picture *image.RGBA
	// Shape is that of the costs.
	Shape volume.Shape
}

// A space places colours so that squared distances are the costs (7.1).
type space struct {
	levels []int
	// cyclic says that the first axis is an angle.
	cyclic bool
	// colour takes coordinates from 0 to 1.
	colour   func(a, b, c float64) colorful.Color
	position func(colorful.Color) [3]float64
}

var spaces = map[string]space{
	"rgb": {
		levels:   []int{6, 6, 6},
		colour:   func(r, g, b float64) colorful.Color { return colorful.Color{R: r, G: g, B: b} },
		position: func(c colorful.Color) [3]float64 { return [3]float64{c.R, c.G, c.B} },
	},
	"lab": {
		levels: []int{7, 7, 7},
		colour: func(l, a, b float64) colorful.Color { return colorful.Lab(l, 1.2*a-0.6, 1.2*b-0.6).Clamped() },
		position: func(c colorful.Color) [3]float64 {
			l, a, b := c.Lab()
			return [3]float64{l, a, b}
		},
	},
	// Distances are those in the cone, where the hue of a grey or dark pixel counts for nothing.
	"hsv": {
		levels: []int{12, 4, 6},
		cyclic: true,
		colour: func(h, s, v float64) colorful.Color { return colorful.Hsv(360*h, s, v) },
		position: func(c colorful.Color) [3]float64 {
			h, s, v := c.Hsv()
			sin, cos := math.Sincos(h * math.Pi / 180)
			return [3]float64{s * v * cos, s * v * sin, v}
		},
	},
}

// Check refuses settings that Solve cannot use.
func (c Colours) Check() error {
	if _, known := spaces[c.Space]; !known {
		return fmt.Errorf("unknown colour space %q; choose one of %v", c.Space, slices.Sorted(maps.Keys(spaces)))
	}
	if c.Levels != nil && len(c.Levels) != 3 {
		return fmt.Errorf("a colour space has three axes, not %d; give levels such as 12,4,6", len(c.Levels))
	}
	for _, count := range c.Levels {
		if err := checkLabels("levels", count, maxLevels); err != nil {
			return err
		}
	}
	return nil
}

// Solve prices a boundary by the change along each axis, and by the shorter way round for the hue.
func (c Colours) Solve(ctx context.Context, picture *image.RGBA, o Options) (out ColourMaps, err error) {
	if err := c.Check(); err != nil {
		return out, err
	}
	s := spaces[c.Space]
	if c.Levels != nil {
		s.levels = c.Levels
	}
	palette, size := s.palette(), picture.Rect.Size()
	positions, row := make([][3]float64, len(palette)), make([][3]float64, size.X)
	for label, colour := range palette {
		positions[label] = s.position(colour)
	}
	result, err := model{size, s.factors(), func(line []float32, y, label int) {
		for x := range line {
			if label == 0 {
				seen, _ := colorful.MakeColor(pixel(picture, x, y)) // a transparent pixel is black
				row[x] = s.position(seen)
			}
			a, b, c := row[x][0]-positions[label][0], row[x][1]-positions[label][1], row[x][2]-positions[label][2]
			line[x] = float32(a*a + b*b + c*c)
		}
	}}.solve(ctx, o)
	if err != nil {
		return out, err
	}
	out = ColourMaps{result, image.NewRGBA(image.Rectangle{Max: size}), append(volume.Shape{size.Y, size.X}, s.levels...)}
	for i, label := range result.Labels {
		r, g, b := palette[label].RGB255()
		out.Picture.SetRGBA(i%size.X, i/size.X, color.RGBA{r, g, b, 255})
	}
	return out, nil
}

// step is the distance between neighbouring labels along an axis of length 1.
func (s space) step(axis int) float64 {
	if axis == 0 && s.cyclic {
		return 1 / float64(s.levels[0])
	}
	return 1 / float64(s.levels[axis]-1)
}

func (s space) split(label int) [3]int {
	return [3]int{label / s.levels[2] / s.levels[1], label / s.levels[2] % s.levels[1], label % s.levels[2]}
}

func (s space) palette() []colorful.Color {
	palette := make([]colorful.Color, s.levels[0]*s.levels[1]*s.levels[2])
	for label := range palette {
		at := s.split(label)
		palette[label] = s.colour(float64(at[0])*s.step(0), float64(at[1])*s.step(1), float64(at[2])*s.step(2))
	}
	return palette
}

func (s space) factors() (factors []solver.Factor) {
	const weight = 0.15 // of a boundary across a whole axis
	for axis, levels := range s.levels {
		factors = append(factors, solver.Factor{Labels: levels, Regularizer: solver.Regularizer{Kind: solver.Linear, Weight: weight * s.step(axis)}})
	}
	if s.cyclic {
		factors[0].Regularizer.Kind = solver.Cyclic
	}
	return factors
}
