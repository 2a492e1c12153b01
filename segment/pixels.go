package segment

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/team"
)

const (
	// distanceCost is the difference of colour that is as bad as a cell's distance from a pixel.
	distanceCost = 5
	// changeCost is that which moves a pixel of a still cell from its label of the last frame.
	changeCost = 160
	// noVotes is the decisive strength without a palette.
	noVotes = math.MaxUint8
)

// pixels takes the labels from cells to pixels: each pixel follows the one of the nine nearest cells
// that is closest in colour and place. It does so everywhere, so that every frame takes the same time.
type pixels struct {
	*grid
	image             *planes
	numbers           [256]uint8
	marks             *marks   // nil without scribbles
	palette           *palette // nil unless pixels vote
	voting            bool     // in this frame
	cellsBefore       []uint8  // the grid's labels in the last frame
	nearest, previous []uint8  // the labels before tidying, and those of the last frame
	labels            []uint8
	specks            specks
	leastArea         int     // of a region, in pixels
	across, down      []uint8 // the cost of the distance to three cells: [cell][x] and [y in its cell][cell]
	// A worker's buffer has lines of this length: three rows of cells, each with three channels and
	// labels, stretched to pixels with one cell more on each side; then changeCost; then two to work in;
	// then the class that each pixel votes for, and how strongly.
	line    int
	buffers [][]uint8

	labelJob, tidyJob team.Job
}

const (
	changeLine = 12
	workLine   = 13
	voteLine   = 15
	lineCount  = 17
)

func newPixels(g *grid, classes []Class, smoothness float64) *pixels {
	image, side := g.pyramid.levels[0], 1<<g.level
	p := &pixels{grid: g, image: image, line: (g.width + 2) * side, across: make([]uint8, 3*image.width), down: make([]uint8, 3*side)}
	for i, class := range classes {
		p.numbers[i] = class.Number
	}
	p.cellsBefore, p.leastArea = make([]uint8, g.cells()), int(smoothness*float64(side*side))
	p.specks = newSpecks(image.width, p.leastArea)
	n := image.width * image.height
	p.labels, p.nearest, p.previous = make([]uint8, n), make([]uint8, n), make([]uint8, n)
	for cell := range 3 {
		for at := range side {
			distance := (float64(at)+0.5)/float64(side) + 0.5 - float64(cell)
			p.down[3*at+cell] = uint8(math.Round(distanceCost * distance * distance))
		}
		for x := range image.width {
			p.across[cell*image.width+x] = p.down[3*(x%side)+cell]
		}
	}
	p.buffers = perWorker[uint8](g.workspace, lineCount*p.line)
	p.labelJob, p.tidyJob = p.labelRows, p.tidyRows
	return p
}

// label returns the class number of each pixel. Fresh frames obey the scribbles.
func (p *pixels) label(fresh bool) []uint8 {
	p.nearest, p.previous = p.previous, p.nearest
	p.voting = p.palette != nil && p.palette.agrees(p.grid, &p.numbers)
	p.team.Split(p.height, p.labelJob)
	p.team.Split(p.image.height, p.tidyJob)
	p.specks.remove(p.kernels, p.labels, p.leastArea-count(p.voting)<<(2*p.level)) // votes are there to keep what is smaller than a cell
	if fresh && p.marks != nil {
		for _, r := range p.marks.runs {
			fill(p.labels[int(r.y)*p.image.width:][r.first:r.last+1], r.number)
		}
	}
	return p.labels
}

// tidyRows removes the specks and whiskers that texture leaves along a boundary.
func (p *pixels) tidyRows(_, from, to int) {
	width, last := p.image.width, p.image.height-1
	for y := from; y < to; y++ {
		dst, row := p.labels[y*width:][:width], p.nearest[y*width:]
		if y == 0 || y == last || width < 3 {
			copy(dst, row)
			continue
		}
		dst[0], dst[width-1] = row[0], row[width-1]
		p.kernels.tidy(0, width-2, dst[1:], p.nearest[(y-1)*width:], width)
	}
}

func (p *pixels) labelRows(worker, from, to int) {
	buffer, side, width := p.buffers[worker], 1<<p.level, p.image.width
	decisive := uint8(noVotes)
	if p.palette != nil {
		decisive = p.palette.decisive
		clear(buffer[voteLine*p.line:])
	}
	p.stretchRow(buffer, 1, from-1)
	p.stretchRow(buffer, 2, from)
	for row := from; row < to; row++ {
		copy(buffer, buffer[4*p.line:changeLine*p.line])
		p.stretchRow(buffer, 2, row+1)
		if p.stillness != nil {
			copy(p.cellsToStretch(buffer), rowOf(p.grid, p.stillness.still, row))
			if p.palette != nil {
				p.kernels.maskUnchanged(0, p.width, p.cellsToStretch(buffer), rowOf(p.grid, p.cellsBefore, row), rowOf(p.grid, p.grid.labels, row))
			}
			p.stretch(buffer, changeLine)
		}
		for y := row * side; y < min((row+1)*side, p.image.height); y++ {
			if v := p.palette; p.voting {
				p.kernels.vote(0, width, buffer[voteLine*p.line:], buffer[(voteLine+1)*p.line:], p.image.row(y), p.image.stride,
					v.table, float32(v.gains[0]), float32(v.gains[1]), float32(v.gains[2]))
			}
			p.kernels.nearestCell(0, width, p.nearest[y*width:], p.previous[y*width:], p.image.row(y), p.image.stride,
				buffer, p.line, side, p.across, width, p.down[3*(y%side):], decisive)
		}
	}
}

// stretchRow fills one of the buffer's three rows from a row of cells.
func (p *pixels) stretchRow(buffer []uint8, slot, y int) {
	y = min(max(y, 0), p.height-1)
	cells := p.cellsToStretch(buffer)
	for c := range 3 {
		copy(cells, p.row(y)[c*p.stride:])
		p.stretch(buffer, 4*slot+c)
	}
	for x, label := range rowOf(p.grid, p.grid.labels, y) {
		cells[x] = p.numbers[label]
	}
	p.stretch(buffer, 4*slot+3)
}

func (p *pixels) cellsToStretch(buffer []uint8) []uint8 { return buffer[workLine*p.line+1:][:p.width] }

func (p *pixels) stretch(buffer []uint8, line int) {
	src, spare := buffer[workLine*p.line:], buffer[(workLine+1)*p.line:]
	src[0], src[p.width+1] = src[1], src[p.width]
	for n := p.width + 2; n < p.line; n *= 2 {
		p.kernels.double(0, n, spare, src)
		src, spare = spare, src
	}
	copy(buffer[line*p.line:][:p.line], src)
}

//saddle:kernel uint8
func double(from, to int, dst, src []uint8) {
	for x := from; x < to; x++ {
		dst[2*x] = src[x]
		dst[2*x+1] = src[x]
	}
}

//saddle:kernel uint8
func nearestCell(from, to int, dst, previous, colors []uint8, stride int, cells []uint8, line, side int, across []uint8, width int, down []uint8, decisive uint8) {
	for x := from; x < to; x++ {
		r, g, b := colors[x], colors[stride+x], colors[2*stride+x]
		before, change := previous[x], cells[changeLine*line+side+x]&changeCost
		least, best := uint8(255), cells[7*line+side+x]
		voted, strength := cells[voteLine*line+x], cells[(voteLine+1)*line+x]
		for j := range 3 {
			for i := range 3 {
				at := 4*j*line + i*side
				label := cells[at+3*line+x]
				cost := lane.AddSat(lane.Avg(lane.AbsDiff(r, cells[at+x]), lane.AbsDiff(b, cells[at+2*line+x])), lane.AbsDiff(g, cells[at+line+x]))
				cost = lane.AddSat(cost, across[i*width+x]+down[j])
				if label != before {
					cost = lane.AddSat(cost, change)
				}
				if label != voted {
					cost = lane.AddSat(cost, strength)
				}
				if cost < least {
					least, best = cost, label
				}
			}
		}
		if strength > decisive {
			best = voted
		}
		if change != 0 && decisive != noVotes { // noise changes votes, and no cell around need have the label
			best = before
		}
		dst[x] = best
	}
}

// maskUnchanged clears the mask where a label differs from the one before, which it brings up to date.
//
//saddle:kernel uint8
func maskUnchanged(from, to int, mask, before, labels []uint8) {
	for x := from; x < to; x++ {
		kept := mask[x]
		if before[x] != labels[x] {
			kept = 0
		}
		mask[x] = kept
		before[x] = labels[x]
	}
}

// tidy gives a pixel another label of the eight around it if at most two have its own. A corner has three.
//
//saddle:kernel uint8
func tidy(from, to int, dst, around []uint8, width int) {
	for x := from; x < to; x++ {
		own := around[width+x+1]
		alike, other := uint8(0), own
		for j := range 3 {
			for i := range 3 {
				if label := around[j*width+x+i]; label == own {
					alike++
				} else {
					other = label
				}
			}
		}
		if alike > 3 {
			other = own
		}
		dst[x] = other
	}
}
