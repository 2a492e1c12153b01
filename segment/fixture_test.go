package segment_test

import (
	"image"
	"image/color"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/segment"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func segmenter(t testing.TB, picture *image.RGBA, opts segment.Options) *segment.Segmenter {
	t.Helper()
	s, err := segment.New(picture.Rect.Dx(), picture.Rect.Dy(), opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func run(t testing.TB, picture *image.RGBA, opts segment.Options) *segment.Map {
	t.Helper()
	return must(segmenter(t, picture, opts).Segment(picture))
}

// palette has four colours, darkest first.
var palette = []color.RGBA{{30, 40, 110, 255}, {190, 60, 50, 255}, {70, 170, 80, 255}, {230, 220, 150, 255}}

// layout gives a class number to each pixel.
func layout(width, height int, class func(x, y int) int) *image.Gray {
	truth := image.NewGray(image.Rect(0, 0, width, height))
	for i := range truth.Pix {
		truth.Pix[i] = uint8(class(i%width, i/width))
	}
	return truth
}

// shapes has a disc, a slanted band and a box on a background, moved right by shift.
func shapes(width, height, shift int) *image.Gray {
	return layout(width, height, func(x, y int) int {
		u, v := float64(x-shift)/float64(width), float64(y)/float64(height)
		switch {
		case (u-0.3)*(u-0.3)+(v-0.35)*(v-0.35) < 0.04:
			return 2
		case u > 0.6 && u < 0.85 && v > 0.15 && v < 0.5:
			return 4
		case v > 0.85-0.2*u:
			return 3
		}
		return 1
	})
}

// paint gives class n the colour colors[n-1].
func paint(truth *image.Gray, colors []color.RGBA) *image.RGBA {
	picture := image.NewRGBA(truth.Rect)
	for i, class := range truth.Pix {
		picture.SetRGBA(i%truth.Stride, i/truth.Stride, colors[class-1])
	}
	return picture
}

// noisy returns a copy with noise of nearly Gaussian shape in each channel.
func noisy(picture *image.RGBA, deviation float64, seed uint64) *image.RGBA {
	out, random := &image.RGBA{Pix: slices.Clone(picture.Pix), Stride: picture.Stride, Rect: picture.Rect}, rand.NewPCG(seed, 1)
	for i, v := range out.Pix {
		bits := random.Uint64()
		sum := float64(uint16(bits)) + float64(uint16(bits>>16)) + float64(uint16(bits>>32))
		out.Pix[i] = uint8(min(max(float64(v)+0.5+deviation*(sum/32768-3), 0), 255))
	}
	return out
}

// strokes marks the middle of each stretch of a class on a few rows.
func strokes(truth *image.Gray) *image.Gray {
	width, height := truth.Rect.Dx(), truth.Rect.Dy()
	return layout(width, height, func(x, y int) int {
		class := truth.GrayAt(x, y).Y
		inside := func(dx, dy int) bool { return truth.GrayAt(x+dx*width/20, y+dy*height/20).Y == class }
		if (y == height/3 || y == height*9/10) && inside(1, 0) && inside(-1, 0) && inside(0, 1) && inside(0, -1) {
			return int(class)
		}
		return 0
	})
}

// coarseScores are logits as a network gives them: one for each 8×8 pixels, and a little out of place.
// Channel 0 is unused, so that channels and classes have the same numbers.
func coarseScores(truth *image.Gray, offset int) *segment.Scores {
	s := &segment.Scores{Width: max(truth.Rect.Dx()/8, 1), Height: max(truth.Rect.Dy()/8, 1), Classes: int(slices.Max(truth.Pix)) + 1}
	s.Values = make([]float32, s.Width*s.Height*s.Classes)
	for i := range s.Width * s.Height {
		x, y := (2*(i%s.Width)+1)*truth.Rect.Dx()/(2*s.Width), (2*(i/s.Width)+1)*truth.Rect.Dy()/(2*s.Height)
		s.Values[i*s.Classes+int(truth.GrayAt(min(x+offset, truth.Rect.Dx()-1), y).Y)] = 6
	}
	return s
}

func learn(picture *image.RGBA, marks *image.Gray) *segment.Model {
	return must(segment.Learn(nil, nil, segment.MarkedFrame{Picture: picture, Scribbles: marks}))
}

// sources has options of every kind for a picture painted from the truth with the palette.
func sources(t testing.TB, truth *image.Gray, picture *image.RGBA) map[string]segment.Options {
	s := segmenter(t, picture, segment.Options{Scribbles: strokes(truth)})
	must(s.Segment(picture))
	return map[string]segment.Options{
		"classes":   {Classes: len(palette)},
		"colors":    {Colors: palette},
		"scribbles": {Scribbles: strokes(truth)},
		"scores":    {Scores: coarseScores(truth, 3)},
		"learned":   {Model: learn(picture, strokes(truth))},
		"model":     {Model: must(s.Model())},
	}
}

// differing is the percentage of pixels with different labels.
func differing(a, b []uint8) float64 {
	n := 0
	for i := range a {
		if a[i] != b[i] {
			n++
		}
	}
	return 100 * float64(n) / float64(len(a))
}
