package segment

import "github.com/saddle-vision/saddle/internal/kernel/lane"

const (
	paletteSize = 32 * 32 * 32 // colours, 8 levels apart
	// A vote counts voteUnit levels of colour difference for each nat of its margin, up to mostMargin.
	voteUnit, mostMargin = 8, 8
	// A decisive vote gives a pixel its class even where no cell around has that. It takes the least
	// margin from leastDecisive on at which the votes are precise.
	leastDecisive = 3
	// leastPrecision is the share of each class's decisive votes that must be right in the marked frames.
	leastPrecision = 0.96
	// voteOutlier, in nats, is the most that a class costs, so that colours far from all classes do not vote.
	voteOutlier = 25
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
func newPalette(k kernels, m *Model, gains *rgb) *palette {
	const n = paletteSize
	p := &palette{table: make([]uint8, 2*n+2), gains: gains}
	colors, costs, least, second := make([]uint8, 3*n), make([]float32, n), make([]float32, n), make([]float32, n)
	for i := range n {
		colors[i], colors[n+i], colors[2*n+i] = uint8(i>>10<<3+4), uint8(i>>5<<3+4), uint8(i<<3+4)
		least[i], second[i] = voteOutlier, voteOutlier
	}
	for class, lesson := range m.lessons {
		marked := fitColors(k, lesson.pixels)
		k.mixtureCost(0, n, costs, colors, n, marked.terms[:], marked.count, unbounded)
		for i, cost := range costs {
			if second[i] = min(second[i], max(least[i], cost)); cost < least[i] {
				least[i], p.table[2*i] = cost, m.classes[class].Number
			}
		}
	}
	for i := range n {
		p.table[2*i+1] = uint8(voteUnit * min(second[i]-least[i], mostMargin))
	}
	for p.decisive = leastDecisive * voteUnit; p.decisive < mostMargin*voteUnit; p.decisive += voteUnit {
		if p.isPrecise(m) {
			return p
		}
	}
	return nil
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
