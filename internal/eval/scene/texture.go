package scene

import (
	"cmp"
	"image/color"
	"math"
	"sync"
)

// Pattern is the design on a surface.
type Pattern uint8

// The patterns. Rough, Bricks, Tiles and Planks have detail at every scale.
const (
	Rough   Pattern = iota
	Blank           // nothing to match
	Stripes         // upright and exactly repeated, 32 periods to a Size
	Bricks
	Tiles
	Planks
	Bars    // upright, sharp and exactly repeated, 32 periods to a Size
	Louvres // the same, but level
	Posters // blank rectangles of all sizes
	Stains  // a few marks on a cloudy ground
	patternCount
)

// Texture is the look of a surface. The zero value is rough, grey and easy to match.
type Texture struct {
	Pattern  Pattern
	Color    color.RGBA // the zero value is grey
	Contrast float64    // 0 takes 1, a deviation of some 25 grey levels; 0.05 is faint
	Size     float64    // metres after which the pattern repeats; 0 takes 2.5
}

const (
	textureLevels = 9
	textureSide   = 1 << textureLevels
)

// pyramid holds a pattern, between about -1 and 1, at every halving of its resolution.
type pyramid [textureLevels + 1][]float32

var pyramids = func() (all [patternCount]func() *pyramid) {
	for pattern := range patternCount {
		all[pattern] = sync.OnceValue(pattern.pyramid)
	}
	return all
}()

func (p Pattern) pyramid() *pyramid {
	var levels pyramid
	for level := range levels {
		side := textureSide >> level
		levels[level] = make([]float32, side*side)
		for i := range levels[level] {
			x, y := i%side, i/side
			if level == 0 {
				levels[0][i] = float32(p.texel(x, y))
				continue
			}
			finer := levels[level-1][4*y*side+2*x:]
			levels[level][i] = (finer[0] + finer[1] + finer[2*side] + finer[2*side+1]) / 4
		}
	}
	return &levels
}

func (p Pattern) texel(x, y int) float64 {
	switch p {
	case Blank:
		return 0
	case Stripes:
		return 0.8 * math.Sin(2*math.Pi*float64(x)*32/textureSide)
	case Bricks:
		return masonry((x+y/16%2*32)%textureSide, y, 64, 16, 0.7) + 0.6*grain(x, y, 0)
	case Tiles:
		return masonry(x, y, 64, 64, -0.9) + 0.65*grain(x, y, 0)
	case Planks:
		return masonry(x, y, textureSide, 32, -1.2) + 0.5*grain(x, y, 2) + 0.4*grain(x, y, 0)
	case Bars:
		return float64(min(x%16/5, 1))*1.4 - 0.9
	case Louvres:
		return float64(y%16)/8 - 1
	case Posters:
		return posters(x, y)
	case Stains:
		return 0.25*grain(x/4, y/4, 0) - 2*max(grain(x, y, 0)-1.05, 0)
	default:
		return grain(x, y, 0)
	}
}

// masonry gives each block a tone of its own, and the joints between them another.
func masonry(x, y, width, height int, joint float64) float64 {
	if x%width < 2 || y%height < 2 {
		return joint
	}
	return 0.45 * random(x/width, y/height, 99)
}

// posters picks the smallest of some nested blocks that has a tone of its own.
func posters(x, y int) float64 {
	for octave := 2; octave < 8; octave++ {
		i, j := (x+37*octave)%textureSide>>octave, (y+91*octave)%textureSide>>octave
		if random(i, j, octave) > 1.1-0.065*float64(octave) {
			return random(i, j, 50+octave)
		}
	}
	return 0
}

// grain is value noise that tiles, with equal strength in five octaves, stretched 2^stretch in x.
func grain(x, y, stretch int) (sum float64) {
	for octave := 1; octave <= 5; octave++ {
		wide, tall := 1<<(octave+stretch), 1<<octave
		corner := func(i, j int) float64 {
			return random((x/wide+i)%(textureSide/wide), (y/tall+j)%(textureSide/tall), octave)
		}
		u, v := float64(x%wide)/float64(wide), float64(y%tall)/float64(tall)
		sum += 0.5 * lerp(lerp(corner(0, 0), corner(1, 0), u), lerp(corner(0, 1), corner(1, 1), u), v)
	}
	return sum
}

func lerp[T float32 | float64](a, b, share T) T { return a + share*(b-a) }

// hash mixes three numbers with the finaliser of SplitMix64.
func hash(a, b, c int) uint64 {
	h := uint64(a)*0x9e3779b97f4a7c15 + uint64(b)*0xc2b2ae3d27d4eb4f + uint64(c+1)*0x165667b19e3779f9
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}

// random is uniform from -1 to 1.
func random(a, b, c int) float64 { return float64(hash(a, b, c)>>40)/(1<<23) - 1 }

// paint is a texture ready to be sampled.
type paint struct {
	levels           *pyramid
	color            Vec
	contrast, texels float64 // texels to the metre
	shift            float64 // texels; keeps objects with one texture from looking alike
}

func newPaint(t Texture, object int) paint {
	c := cmp.Or(t.Color, color.RGBA{140, 140, 140, 255})
	return paint{
		levels: pyramids[t.Pattern](), color: Vec{float64(c.R), float64(c.G), float64(c.B)},
		contrast: 0.45 * cmp.Or(t.Contrast, 1), texels: textureSide / cmp.Or(t.Size, 2.5),
		shift: float64(1<<24 + 160*object),
	}
}

// at returns the brightness around a point, blurred over width metres so that it does not alias.
func (p *paint) at(s, t, width float64) float64 {
	s, t = s*p.texels+p.shift, t*p.texels+p.shift
	// A float's bits are its logarithm, linear between powers of two.
	logarithm := int(math.Float32bits(float32(width*p.texels))) - 127<<23
	level := max(logarithm, 0) >> 23
	if level >= textureLevels {
		return 1 + p.contrast*float64(p.levels[textureLevels][0])
	}
	x, y := int64(s*256), int64(t*256)
	value := p.bilinear(level, x, y)
	if logarithm > 0 {
		value = lerp(value, p.bilinear(level+1, x, y), float32(logarithm&(1<<23-1))/(1<<23))
	}
	return 1 + p.contrast*float64(value)
}

// bilinear takes coordinates in 256ths of a texel of level 0.
func (p *paint) bilinear(level int, x, y int64) float32 {
	level &= 15
	x, y = x>>level-128, y>>level-128
	side := textureSide >> level
	texels, mask := p.levels[level], side-1
	x0, x1, y0, y1 := int(x>>8)&mask, int(x>>8+1)&mask, int(y>>8)&mask*side, int(y>>8+1)&mask*side
	u, v := float32(x&255)/256, float32(y&255)/256
	return lerp(lerp(texels[y0+x0], texels[y0+x1], u), lerp(texels[y1+x0], texels[y1+x1], u), v)
}
