package segment

import (
	"math"
	"slices"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

const (
	paletteSize = 32 * 32 * 32 // colours, 8 levels apart
	// A vote counts voteUnit levels of colour difference for each nat of its margin, up to mostMargin.
	voteUnit, mostMargin = 8, 8
	// A decisive vote gives a pixel its class even where no cell around has that. It takes the least
	// margin from leastDecisive on at which the votes are precise.
	leastDecisive = 1
	// leastPrecision is the share of each class's decisive votes that must be right in the marked frames.
	leastPrecision = 0.96
	// parzenWidth is the deviation of the window around each marked colour, in levels. It was chosen on
	// the clips that docs/segmentation.md names, where 5 to 8 do alike.
	parzenWidth = 6
	// Every class has leastDensity everywhere, so that colours far from all classes do not vote. A window
	// falls below it within parzenReach steps of the palette.
	leastDensity, parzenReach = 1e-11, 5
)

// palette lets each pixel vote for the class that its own colour suggests, which keeps things that are
// thinner than a cell.
type palette struct {
	table    []uint8 // a class number and the strength of the vote for each colour, and two bytes for Load32
	gains    *rgb
	decisive uint8
}

// newPalette returns nil unless colour alone tells the model's classes apart. It goes by the pixels
// under the strokes, since thin things grow into their background.
func newPalette(m *Model, gains *rgb) *palette {
	p := &palette{table: make([]uint8, 2*paletteSize+2), gains: gains}
	most := slices.Repeat([]float64{leastDensity}, paletteSize)
	second, densities := slices.Clone(most), make([]float64, paletteSize)
	for class, lesson := range m.lessons {
		parzen(densities, lesson.pixels)
		for i, density := range densities {
			if second[i] = max(second[i], min(most[i], density)); density > most[i] {
				most[i], p.table[2*i] = density, m.classes[class].Number
			}
		}
	}
	for i := range paletteSize {
		p.table[2*i+1] = uint8(voteUnit * min(math.Log(most[i]/second[i]), mostMargin))
	}
	for p.decisive = leastDecisive * voteUnit; p.decisive < mostMargin*voteUnit; p.decisive += voteUnit {
		if p.isPrecise(m) {
			return p
		}
	}
	return nil
}

// parzen estimates the density of some colours over the palette. All classes share one window, so a pixel that
// mixes two goes to the nearer. Fitted Gaussians would give it to the class whose strokes happen to vary more.
func parzen(densities []float64, colors []cell) {
	clear(densities)
	for _, color := range colors {
		var from, to [3]int
		var window [3][32]float64
		for c, level := range color[:3] {
			from[c], to[c] = max(int(level>>3)-parzenReach, 0), min(int(level>>3)+parzenReach+1, 32)
			for i := from[c]; i < to[c]; i++ {
				distance := (float64(8*i) + 3.5 - float64(level)) / parzenWidth
				window[c][i] = math.Exp(-distance * distance / 2)
			}
		}
		for r := from[0]; r < to[0]; r++ {
			for g := from[1]; g < to[1]; g++ {
				weight := window[0][r] * window[1][g] / float64(len(colors))
				for b := from[2]; b < to[2]; b++ {
					densities[r<<10|g<<5|b] += weight * window[2][b]
				}
			}
		}
	}
}

func (p *palette) entry(r, g, b uint8) []uint8 {
	return p.table[int(r)>>3<<11|int(g)>>3<<6|int(b)>>3<<1:]
}

// agrees reports whether the votes bear out a frame's cells. In deep shade, say, they do not.
func (p *palette) agrees(g *grid, numbers *[256]uint8) bool {
	against := 0
	for place := range placeCount {
		x, y := g.cellAt(place)
		channel := func(c int) uint8 { return uint8(min(p.gains[c]*float64(g.row(y)[c*g.stride+x]), 255)) }
		entry := p.entry(channel(0), channel(1), channel(2))
		against += count(entry[1] > p.decisive && entry[0] != numbers[g.labels[y*g.width+x]])
	}
	return float64(against) <= (1-leastPrecision)*placeCount
}

func (p *palette) isPrecise(m *Model) bool {
	var right, all [256]float64
	for class, lesson := range m.lessons {
		samples, area := lesson.samples(), lesson.area()
		for _, c := range samples {
			if entry := p.entry(c[0], c[1], c[2]); entry[1] > p.decisive {
				weight := area / float64(len(samples))
				all[entry[0]] += weight
				right[entry[0]] += weight * float64(count(entry[0] == m.classes[class].Number))
			}
		}
	}
	for class, lesson := range m.lessons {
		if number := m.classes[class].Number; len(lesson.marked) > 0 && right[number] <= leastPrecision*all[number] {
			return false
		}
	}
	return true
}

// vote looks up the colours of a row of pixels under the gains.
//
//saddle:kernel float32
func vote(from, to int, numbers, strengths, colors []uint8, stride int, table []uint8, red, green, blue float32) {
	for x := from; x < to; x++ {
		r := min(int32(red*float32(colors[x])), 255) >> 3
		g := min(int32(green*float32(colors[stride+x])), 255) >> 3
		b := min(int32(blue*float32(colors[2*stride+x])), 255) >> 3
		entry := lane.Load32(table, r<<11|g<<6|b<<1)
		numbers[x] = uint8(entry)
		strengths[x] = uint8(entry >> 8)
	}
}
