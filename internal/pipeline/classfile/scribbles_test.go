package classfile

import (
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
)

var (
	bounds = image.Rect(0, 0, 160, 120)
	photo  = scene.New(scene.Courtyard(), scene.NewCamera(160, 120)).Color(nil, scene.Shot{Noise: 2})

	red, green, blue = color.RGBA{255, 0, 0, 255}, color.RGBA{0, 255, 0, 255}, color.RGBA{0, 0, 255, 255}
)

// offStroke is the distance of a pixel from the middle of the n-th slanted stroke.
func offStroke(n, x, y int) float64 {
	if x < 20 || x >= 140 {
		return math.Inf(1)
	}
	return math.Abs(float64(y-15-35*n) - 0.1*float64(x))
}

// brush gives the opacity at a distance from the middle of a stroke.
type brush func(distance float64) float64

func hard(d float64) float64   { return math.Floor(min(3/d, 1)) }
func pencil(d float64) float64 { return math.Floor(min(0.5/d, 1)) }
func soft(d float64) float64   { return min(max((7-d)/5, 0), 1) }

func painted(dst draw.Image, under image.Image, b brush, colors ...color.Color) draw.Image {
	draw.Draw(dst, bounds, under, image.Point{}, draw.Src)
	for n, c := range colors {
		mask := image.NewAlpha(bounds)
		for i := range mask.Pix {
			mask.Pix[i] = uint8(255 * b(offStroke(n, i%160, i/160)))
		}
		draw.DrawMask(dst, bounds, image.NewUniform(c), image.Point{}, mask, image.Point{}, draw.Over)
	}
	return dst
}

func onRGB(under image.Image, b brush, colors ...color.Color) draw.Image {
	return painted(image.NewNRGBA(bounds), under, b, colors...)
}

func save(t *testing.T, name string, picture image.Image) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), strings.ReplaceAll(name, " ", "-"))
	file, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	if strings.HasSuffix(name, ".jpg") {
		err = jpeg.Encode(file, picture, nil)
	} else {
		err = imagefile.EncodePNG(file, picture)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestScribblesInEveryForm(t *testing.T) {
	greys := []color.Color{color.Gray{3}, color.Gray{1}, color.Gray{200}}
	stored, rainbow := []uint8{3, 1, 200}, []uint8{3, 1, 2}
	indexed := func(palette ...color.Color) draw.Image { return image.NewPaletted(bounds, palette) }
	for name, c := range map[string]struct {
		picture image.Image
		want    []uint8 // of each stroke
	}{
		"numbers.png":            {painted(image.NewGray(bounds), image.Black, hard, greys...), stored},
		"numbers as RGB.png":     {onRGB(image.Black, hard, greys...), stored},
		"numbers on a layer.png": {onRGB(image.Transparent, hard, greys...), stored},
		"numbers in 16 bits.png": {painted(image.NewGray16(bounds), image.Black, hard, color.Gray16{3}, color.Gray16{1}, color.Gray16{200}), stored},
		"greys in a palette.png": {painted(indexed(greys[2], color.Black, greys[0], greys[1]), image.Black, hard, greys...), stored},
		"palette indices.png":    {painted(indexed(color.Black, blue, green, red), image.Black, hard, blue, red, green), []uint8{1, 3, 2}},
		"paint in a palette.png": {painted(indexed(blue, green, color.White, red), image.White, hard, blue, red, green), rainbow},
		"paint.png":              {onRGB(photo, hard, blue, red, green), rainbow},
		"pencil.png":             {onRGB(photo, pencil, blue, red, green), rainbow},
		"soft brush.png":         {onRGB(photo, soft, blue, red, green), rainbow},
		"paint.jpg":              {onRGB(photo, hard, blue, red, green), rainbow},
		"similar paints.png":     {onRGB(photo, hard, color.RGBA{255, 90, 0, 255}, red, color.RGBA{255, 45, 0, 255}), rainbow},
		"grey paints.png":        {onRGB(photo, hard, color.White, red, color.Black), rainbow},
		"on white.png":           {onRGB(image.White, soft, blue, red, green), rainbow},
		"on black.jpg":           {onRGB(image.Black, hard, blue, red, green), rainbow},
		"on a layer.png":         {onRGB(image.Transparent, soft, color.Black, red, green), rainbow},
		"two of one colour.png":  {onRGB(photo, hard, blue, red, blue), []uint8{2, 1, 2}},
	} {
		numbers, _, err := ReadScribbles(save(t, name, c.picture), photo)
		if err != nil {
			t.Error(err)
			continue
		}
		var marked [3]int
		for i, number := range numbers.Pix {
			stroke := min(i/160/40, 2)
			if number != 0 && (number != c.want[stroke] || offStroke(stroke, min(max(i%160, 20), 139), i/160) > 7) {
				t.Errorf("%s: (%d, %d) has the class %d", name, i%160, i/160, number)
				break
			} else if number != 0 {
				marked[stroke]++
			}
		}
		if slices.Min(marked[:]) < 100 {
			t.Errorf("%s: the strokes mark only %v pixels", name, marked)
		}
	}
}

func TestPaintNamesItsClasses(t *testing.T) {
	opts, err := Source{Scribbles: save(t, "marks.png", onRGB(photo, hard, blue, red)), Photo: photo}.Options()
	if want := []string{"#ff0000", "#0000ff"}; err != nil || !slices.Equal(opts.Names, want) {
		t.Errorf("got %v, %v; want %v", opts.Names, err, want)
	}
}

func TestUnusableScribblesAreExplained(t *testing.T) {
	other := scene.New(scene.Courtyard(), scene.NewCamera(160, 120)).Color(nil, scene.Shot{Gain: 2})
	for name, c := range map[string]struct {
		picture image.Image
		text    string
	}{
		"untouched.png":   {photo, "mark nothing"},
		"untouched.jpg":   {photo, "mark nothing"},
		"empty.png":       {image.NewGray(bounds), "mark nothing"},
		"clear.png":       {image.NewNRGBA(bounds), "mark nothing"},
		"one.png":         {onRGB(photo, hard, red, red), "only one class"},
		"small.png":       {image.NewGray(image.Rect(0, 0, 80, 60)), "80x60 pixels and the image 160x120"},
		"numbers.jpg":     {painted(image.NewGray(bounds), image.Black, hard, color.Gray{1}, color.Gray{2}), "save them as PNG"},
		"highlighter.png": {onRGB(photo, func(d float64) float64 { return hard(d) / 2 }, blue, green), "opaque brush"},
		"other.png":       {other, "copy of the image"},
	} {
		_, _, err := ReadScribbles(save(t, name, c.picture), photo)
		if err == nil || !strings.Contains(err.Error(), name) || !strings.Contains(err.Error(), c.text) {
			t.Errorf("%s: got %v, want %q", name, err, c.text)
		}
	}
}

func FuzzScribbles(f *testing.F) {
	f.Add([]byte("\xff\x00\x00\xff\xff\x00\x00\xff\xff\x00\x00\xff\xff\x00\x00\xff"), true)
	small := imagefile.ToRGBA(photo.SubImage(image.Rect(0, 0, 12, 9)))
	f.Fuzz(func(t *testing.T, pixels []byte, onPhoto bool) {
		picture := image.NewNRGBA(small.Rect)
		if onPhoto {
			copy(picture.Pix, small.Pix)
		}
		copy(picture.Pix, pixels)
		numbers, paints, err := decodeScribbles(picture, small, false)
		if err == nil && (numbers.Rect != small.Rect || paints != nil && int(slices.Max(numbers.Pix)) != len(paints)) {
			t.Errorf("got %v for the paints %v", numbers, paints)
		}
	})
}
