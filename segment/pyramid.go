package segment

import (
	"image"

	"github.com/saddle-vision/saddle/internal/kernel/team"
)

// planes is a colour image as [row][channel][x]. Each channel of a row repeats its last pixel twice and
// its first once, so that kernels can look to the sides.
type planes struct {
	width, height int
	stride        int // from one channel to the next
	pix           []uint8
}

func newPlanes(width, height int) *planes {
	stride := width + 3
	return &planes{width, height, stride, make([]uint8, 3*stride*height)}
}

// paddedRow returns the three channels of the nearest row that exists, from x = -1 on.
func (p *planes) paddedRow(y int) []uint8 {
	return p.pix[min(max(y, 0), p.height-1)*3*p.stride:][:3*p.stride]
}

func (p *planes) row(y int) []uint8 { return p.paddedRow(y)[1:] }

func (p *planes) repeatEnds(y int) {
	for row := p.paddedRow(y); len(row) > 0; row = row[p.stride:] {
		row[0], row[p.width+1], row[p.width+2] = row[1], row[p.width], row[p.width]
	}
}

func shrunk(side, level int) int { return (side-1)>>level + 1 }

func cellCount(width, height, level int) int { return shrunk(width, level) * shrunk(height, level) }

// pyramid holds a frame and its means over cells of 2, 4, 8... pixels a side.
type pyramid struct {
	*workspace
	levels  []*planes
	picture *image.RGBA
	job     team.Job
}

func newPyramid(w *workspace, width, height int) *pyramid {
	p := &pyramid{workspace: w, levels: []*planes{newPlanes(width, height)}}
	p.job = p.fillRows
	return p
}

// level returns a level, adding it if need be.
func (p *pyramid) level(level int) *planes {
	for len(p.levels) <= level {
		top := p.levels[len(p.levels)-1]
		p.levels = append(p.levels, newPlanes(shrunk(top.width, 1), shrunk(top.height, 1)))
	}
	return p.levels[level]
}

func (p *pyramid) fill(picture *image.RGBA) {
	p.picture = picture
	p.team.Split(p.levels[len(p.levels)-1].height, p.job)
	p.picture = nil
}

func (p *pyramid) fillRows(_, from, to int) {
	for y := from; y < to; y++ {
		p.fillRow(len(p.levels)-1, y)
	}
}

// fillRow makes the rows below a row just before they are read, while they are in the cache.
func (p *pyramid) fillRow(level, y int) {
	dst := p.levels[level]
	if y >= dst.height {
		return
	}
	row := dst.row(y)
	if level == 0 {
		p.kernels.splitChannels(0, dst.width, row, row[dst.stride:], row[2*dst.stride:], p.picture.Pix[y*p.picture.Stride:][:4*dst.width])
	} else {
		p.fillRow(level-1, 2*y)
		p.fillRow(level-1, 2*y+1)
		src := p.levels[level-1]
		upper, lower := src.row(2*y), src.row(2*y+1)
		for c := range 3 {
			p.kernels.halve(0, dst.width, row[c*dst.stride:], upper[c*src.stride:], lower[c*src.stride:])
		}
	}
	dst.repeatEnds(y)
}

//saddle:kernel uint8
func splitChannels(from, to int, red, green, blue, rgba []uint8) {
	for x := from; x < to; x++ {
		red[x] = rgba[4*x]
		green[x] = rgba[4*x+1]
		blue[x] = rgba[4*x+2]
	}
}

//saddle:kernel uint8
func halve(from, to int, dst, upper, lower []uint8) {
	for x := from; x < to; x++ {
		dst[x] = uint8((uint16(upper[2*x]) + uint16(upper[2*x+1]) + uint16(lower[2*x]) + uint16(lower[2*x+1]) + 2) >> 2)
	}
}
