package classfile

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"

	"github.com/saddle-vision/saddle/segment"
)

const (
	// sameColor is how far apart in any channel two colours may be and still count as one.
	sameColor = 12
	// Compression leaves errors of up to this around strokes, and as far away as haloReach pixels.
	compressedColor = 40
	haloReach       = 3
	// A stroke has at least so many pixels.
	leastStroke, leastCompressedStroke = 4, 24
)

type rgb [3]int

func colorAt(picture *image.RGBA, i int) rgb {
	p := picture.Pix[4*i:][:3]
	return rgb{int(p[0]), int(p[1]), int(p[2])}
}

func difference(a, b rgb) (most int) {
	for c := range a {
		most = max(most, a[c]-b[c], b[c]-a[c])
	}
	return most
}

// offBlend is the difference of a colour from the nearest blend of two others.
func offBlend(c, from, to rgb) int {
	var along, length int
	for i := range c {
		along, length = along+(c[i]-from[i])*(to[i]-from[i]), length+(to[i]-from[i])*(to[i]-from[i])
	}
	along = min(max(along, 0), length)
	for i := range from {
		from[i] += (to[i] - from[i]) * along / max(length, 1)
	}
	return difference(c, from)
}

// canvas is a picture with strokes on it, and what it showed before.
type canvas struct {
	painted, base *image.RGBA
	compressed    bool
	tolerance     int
	open          []bool  // of each pixel: it was changed, and no paint explains that yet
	changed       []int32 // the open pixels
}

type paint struct {
	color  rgb
	pixels []int32
}

// findStrokes makes a class of each colour of paint. The soft rim of a brush and the halo of
// compression mark nothing.
func findStrokes(painted, base *image.RGBA, lossy bool) (*image.Gray, []string, error) {
	c := newCanvas(painted, base, lossy)
	if 2*len(c.changed) > len(c.open) || c.tolerance > 3*compressedColor {
		return nil, nil, errors.New("this is neither class numbers nor paint on a copy of the image; paint on that very image, and leave most of it clear")
	}
	var paints []paint
	for tries := 0; len(c.changed) >= leastStroke; tries++ {
		if tries > 4*segment.MaxClasses || len(paints) > segment.MaxClasses {
			return nil, nil, fmt.Errorf("the strokes have more than %d colours; paint with an opaque brush and save as PNG", segment.MaxClasses)
		}
		p := c.take(c.commonestColor())
		if !c.compressed && c.showsThrough(p) {
			return nil, nil, errors.New("the image shows through the strokes, so their colours are unclear; paint with an opaque brush")
		}
		if len(p.pixels) >= c.leastStroke() {
			paints = append(paints, p)
		}
	}
	slices.SortStableFunc(paints, func(a, b paint) int { return cmp.Compare(a.color.rank(), b.color.rank()) })
	numbers, names := image.NewGray(painted.Rect), make([]string, len(paints))
	for class, p := range paints {
		names[class] = hex(color.RGBA{R: uint8(p.color[0]), G: uint8(p.color[1]), B: uint8(p.color[2])})
		for _, i := range p.pixels {
			numbers.Pix[i] = uint8(class + 1)
		}
	}
	return numbers, names, nil
}

func newCanvas(painted, base *image.RGBA, lossy bool) *canvas {
	c := &canvas{painted: painted, base: base, tolerance: sameColor, open: make([]bool, len(painted.Pix)/4)}
	var changes histogram
	for i := range c.open {
		changes[difference(colorAt(painted, i), colorAt(base, i))]++
	}
	// Paint alone changes few pixels by a little: those of its rim.
	if slight, strong := changes[1]+changes[2], len(c.open)-changes[0]-changes[1]-changes[2]; lossy || 4*slight > strong || changes.quantile(0.5) > 0 {
		c.compressed, c.tolerance = true, max(compressedColor, 4*changes.quantile(0.75))
	}
	for i := range c.open {
		if difference(colorAt(painted, i), colorAt(base, i)) > c.tolerance {
			c.open[i], c.changed = true, append(c.changed, int32(i))
		}
	}
	if c.compressed {
		c.dropSpecks()
	}
	return c
}

func (c *canvas) leastStroke() int {
	if c.compressed {
		return leastCompressedStroke
	}
	return leastStroke
}

// flood closes the open pixels that are connected to some others through accepted ones, and appends them.
func (c *canvas) flood(pixels []int32, accept func(i int) bool) []int32 {
	for next := 0; next < len(pixels); next++ {
		c.around(pixels[next], 1, func(i int) {
			if accept(i) {
				c.open[i], pixels = false, append(pixels, int32(i))
			}
		})
	}
	return pixels
}

// dropSpecks closes the patches that are too small or too faint to be anything but compression.
func (c *canvas) dropSpecks() {
	var kept []int32
	for _, start := range c.changed {
		if !c.open[start] {
			continue
		}
		c.open[start] = false
		patch, strong := c.flood([]int32{start}, func(int) bool { return true }), 0
		for _, i := range patch {
			if 2*difference(colorAt(c.painted, int(i)), colorAt(c.base, int(i))) > 3*c.tolerance {
				strong++
			}
		}
		if strong >= leastCompressedStroke && 2*strong > len(patch) {
			kept = append(kept, patch...)
		}
	}
	for _, i := range kept {
		c.open[i] = true
	}
	c.changed = kept
}

// showsThrough reports whether a paint nearly always varies where what lay under it did.
func (c *canvas) showsThrough(p paint) bool {
	textured, hidden := 0, 0
	for k := 2; k+1 < len(p.pixels); k++ {
		i := int(p.pixels[k])
		under := difference(colorAt(c.base, i), colorAt(c.base, int(p.pixels[k-1])))
		if p.pixels[k+1]-p.pixels[k-2] != 3 || under < 4 { // on the rim, or with nothing to hide
			continue
		}
		if textured++; 5*difference(colorAt(c.painted, i), colorAt(c.painted, i-1)) < under {
			hidden++
		}
	}
	return textured >= 20 && 10*hidden < textured
}

// commonestColor is the median of the open pixels in the fullest box of a coarse grid of colours.
func (c *canvas) commonestColor() (median rgb) {
	box := func(i int32) int {
		v := colorAt(c.painted, int(i))
		return v[0]>>3<<10 | v[1]>>3<<5 | v[2]>>3
	}
	counts := make([]int, 1<<15)
	for _, i := range c.changed {
		counts[box(i)]++
	}
	fullest := slices.Index(counts, slices.Max(counts))
	var channels [3]histogram
	for _, i := range c.changed {
		if box(i) == fullest {
			for channel, v := range colorAt(c.painted, int(i)) {
				channels[channel][v]++
			}
		}
	}
	return rgb{channels[0].quantile(0.5), channels[1].quantile(0.5), channels[2].quantile(0.5)}
}

// take closes the pixels of one paint, with its rim and halo.
func (c *canvas) take(color rgb) paint {
	p := paint{color: color}
	for _, i := range c.changed {
		if difference(colorAt(c.painted, int(i)), color) <= c.tolerance {
			c.open[i], p.pixels = false, append(p.pixels, i)
		}
	}
	stroke := c.flood(slices.Clone(p.pixels), func(i int) bool {
		return offBlend(colorAt(c.painted, i), colorAt(c.base, i), color) <= c.tolerance
	})
	for _, i := range stroke {
		c.around(i, haloReach, func(i int) { c.open[i] = false })
	}
	c.changed = slices.DeleteFunc(c.changed, func(i int32) bool { return !c.open[i] })
	return p
}

// around visits the open pixels near one.
func (c *canvas) around(pixel int32, reach int, visit func(i int)) {
	width := c.painted.Rect.Dx()
	x, y := int(pixel)%width, int(pixel)/width
	near := image.Rect(x-reach, y-reach, x+reach+1, y+reach+1).Intersect(c.painted.Rect)
	for y := near.Min.Y; y < near.Max.Y; y++ {
		for i := y*width + near.Min.X; i < y*width+near.Max.X; i++ {
			if c.open[i] {
				visit(i)
			}
		}
	}
}

// rank orders paints along the rainbow from red on, and then the greys from black to white.
func (c rgb) rank() float64 {
	if slices.Max(c[:])-slices.Min(c[:]) < 32 {
		return float64(360 + c[1])
	}
	const red = 15 // degrees before pure red that still count as red
	hue := math.Atan2(math.Sqrt(3)*float64(c[1]-c[2]), float64(2*c[0]-c[1]-c[2])) * 180 / math.Pi
	return math.Mod(hue+red+360, 360)
}
