package lattice

import (
	"image"
	"math/bits"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	markerSamples = 16  // along each side
	markerSpan    = 0.6 // of a square, which holds the bits of the usual boards
)

// look is the middle of a square in black and white.
type look [markerSamples * markerSamples / 64]uint64

func (l *look) distance(other *look) (count int) {
	for i := range l {
		count += bits.OnesCount64(l[i] ^ other[i])
	}
	return count
}

// busy reports whether the middle half has both colours.
func (l *look) busy() bool {
	const side = markerSamples / 2
	light := 0
	for n := range side * side {
		i := (side/2+n/side)*markerSamples + side/2 + n%side
		light += int(l[i/64] >> (i % 64) & 1)
	}
	return min(light, side*side-light) >= side/2
}

// marker is a light square with a drawing in it.
type marker struct {
	// For each quarter turn of the grid: the corner that then has the least numbers, and the look.
	cells [4]image.Point
	looks [4]look
}

// readMarkers returns none unless about every other square has a drawing.
func readMarkers(p plane, g Grid) (markers []marker) {
	const leastInk = markerSamples * markerSamples / 16 // samples of each colour
	squares := 0
	for _, cell := range g.Cells() {
		// Each quarter turn makes the next of these the first corner.
		m := marker{cells: [4]image.Point{cell, cell.Add(image.Pt(0, 1)), cell.Add(image.Pt(1, 1)), cell.Add(image.Pt(1, 0))}}
		if !g.has(m.cells[1]) || !g.has(m.cells[2]) || !g.has(m.cells[3]) {
			continue
		}
		squares++
		corners := [4]r2.Vec{g.Points[m.cells[0]], g.Points[m.cells[1]], g.Points[m.cells[2]], g.Points[m.cells[3]]}
		first, bold := lookOf(p, corners, 0)
		if light := first.distance(&look{}); !bold || light < leastInk || light > markerSamples*markerSamples-leastInk {
			continue
		}
		for turns := range m.looks {
			m.looks[turns], _ = lookOf(p, corners, turns)
		}
		markers = append(markers, m)
	}
	// The gaps in a grid of dots are saddles too, but a dot is plain in its middle.
	busy := 0
	for _, m := range markers {
		if m.looks[0].busy() {
			busy++
		}
	}
	if 5*busy < squares {
		return nil
	}
	return markers
}

// lookOf compares the inside of a square with the grey of its corners. A bold look goes well to both
// sides of that grey, for the contrast with the dark square beside it.
func lookOf(p plane, corners [4]r2.Vec, turns int) (l look, bold bool) {
	var grey, darkest, lightest float64
	for _, corner := range corners {
		grey += p.at(corner) / 4
	}
	between := func(a, b r2.Vec, sample int) r2.Vec {
		return r2.Add(a, r2.Scale(0.5+markerSpan*((float64(sample)+0.5)/markerSamples-0.5), r2.Sub(b, a)))
	}
	for y := range markerSamples {
		from, to := between(corners[turns], corners[(turns+1)%4], y), between(corners[(turns+3)%4], corners[(turns+2)%4], y)
		for x := range markerSamples {
			i, level := y*markerSamples+x, p.at(between(from, to, x))-grey
			if darkest, lightest = min(darkest, level), max(lightest, level); level > 0 {
				l[i/64] |= 1 << (i % 64)
			}
		}
	}
	beside := r2.Sub(r2.Add(corners[0], corners[1]), r2.Scale(0.5, r2.Add(corners[0], corners[2])))
	return l, min(-darkest, lightest) > max(grey-p.at(beside), -darkest)/10
}

// matchMarkers lets each marker vote for the motion that takes it to its nearest likeness in the model.
// The winner needs a third of the squares that it lays on each other; chance gives it one or two.
func matchMarkers(markers, model []marker) (best motion, ok bool) {
	const fewestVotes = 3
	votes := map[motion]int{}
	for _, m := range markers {
		var nearest motion
		least := markerSamples * markerSamples
		for i := range model {
			for turns := range m.looks {
				if distance := m.looks[turns].distance(&model[i].looks[0]); distance < least {
					least, nearest = distance, motion{turns, model[i].cells[0].Sub(motion{turns: turns}.apply(m.cells[turns]))}
				}
			}
		}
		if votes[nearest]++; votes[nearest] > votes[best] {
			best = nearest
		}
	}
	inModel, overlap := map[image.Point]bool{}, 0
	for _, m := range model {
		inModel[m.cells[0]] = true
	}
	for _, m := range markers {
		if inModel[best.apply(m.cells[best.turns])] {
			overlap++
		}
	}
	return best, len(model) > 0 && votes[best] >= fewestVotes && 3*votes[best] >= overlap
}
