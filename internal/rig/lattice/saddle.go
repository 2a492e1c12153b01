package lattice

import (
	"cmp"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	leastContrast = 6   // grey levels around a corner, after blurring
	ringRadius    = 2.5 // pixels; within the light margin of a small marker
)

// saddle is a place where two light and two dark sectors meet.
type saddle struct {
	at       r2.Vec
	contrast float64
	// edges are unit vectors by rising angle. A light sector follows each even one.
	edges [4]r2.Vec
	links [4]end
}

// findSaddles returns the peaks of the Hessian's negative determinant that look like corners, the strongest first.
func findSaddles(p plane) (saddles []*saddle) {
	const margin, leastResponse = 3, 0.25
	response, w := blankPlane(p.width, p.height), p.width
	for i := w + 1; i < len(p.pix)-w-1; i++ {
		xx, yy := p.pix[i-1]-2*p.pix[i]+p.pix[i+1], p.pix[i-w]-2*p.pix[i]+p.pix[i+w]
		xy := (p.pix[i-w-1] - p.pix[i-w+1] - p.pix[i+w-1] + p.pix[i+w+1]) / 4
		response.pix[i] = xy*xy - xx*yy
	}
	for y := margin; y < p.height-margin; y++ {
		for x := margin; x < w-margin; x++ {
			if response.pix[y*w+x] > leastResponse && response.peaksAt(x, y) {
				if s := newSaddle(p, r2.Vec{X: float64(x), Y: float64(y)}); s != nil {
					saddles = append(saddles, s)
				}
			}
		}
	}
	slices.SortStableFunc(saddles, func(a, b *saddle) int { return cmp.Compare(b.contrast, a.contrast) })
	return distinct(saddles)
}

func (p plane) peaksAt(x, y int) bool {
	centre := p.pix[y*p.width+x]
	for row := y - 1; row <= y+1; row++ {
		if around := p.pix[row*p.width+x-1:][:3]; max(around[0], around[1], around[2]) > centre {
			return false
		}
	}
	return true
}

// distinct keeps the first of the saddles that settled on one place, as the two peaks of a corner do
// whose light squares have bled into each other.
func distinct(saddles []*saddle) (kept []*saddle) {
	taken := map[image.Point]bool{}
	for _, s := range saddles {
		if pixel := image.Pt(int(s.at.X+0.5), int(s.at.Y+0.5)); !taken[pixel] {
			kept = append(kept, s)
			for i := range 25 {
				taken[pixel.Add(image.Pt(i%5-2, i/5-2))] = true
			}
		}
	}
	return kept
}

// halfRing is the upper half of a circle around a corner.
var halfRing = func() (ring [12]r2.Vec) {
	for i := range ring {
		ring[i] = r2.Scale(ringRadius, direction(float64(i)))
	}
	return ring
}()

// direction is the unit vector of a position on halfRing.
func direction(position float64) r2.Vec {
	sin, cos := math.Sincos(position * math.Pi / 12)
	return r2.Vec{X: cos, Y: sin}
}

// ring returns the part of the brightness around a place that half a turn keeps, less its mean, with
// its range; and the mean size of the part that half a turn changes.
func ring(p plane, at r2.Vec) (even [len(halfRing)]float64, contrast, odd float64) {
	for i, way := range halfRing {
		a, b := p.at(r2.Add(at, way)), p.at(r2.Sub(at, way))
		even[i], odd = (a+b)/2, odd+math.Abs(a-b)/float64(2*len(halfRing))
	}
	dark, light := slices.Min(even[:]), slices.Max(even[:])
	for i := range even {
		even[i] -= (dark + light) / 2
	}
	return even, light - dark, odd
}

// newSaddle returns nil unless the brightness around a place is light, dark, light and dark.
func newSaddle(p plane, start r2.Vec) *saddle {
	const mostOdd = 0.15 // of the contrast; the outer corner of a square has about 0.5
	if _, contrast, odd := ring(p, start); contrast < leastContrast || odd > 4*mostOdd*contrast {
		return nil
	}
	at, ok := centre(p, start, halfRing[:], ringRadius, 0.1)
	even, contrast, odd := ring(p, at)
	if !ok || contrast < leastContrast || odd > mostOdd*contrast {
		return nil
	}
	var crossings []float64
	for i, a := range even {
		if b := even[(i+1)%len(even)]; (a < 0) != (b < 0) {
			crossings = append(crossings, float64(i)+a/(a-b))
		}
	}
	if len(crossings) != 2 {
		return nil
	}
	first, second := direction(crossings[0]), direction(crossings[1])
	if even[0] >= 0 { // so the sector between them is dark
		first, second = second, r2.Scale(-1, first)
	}
	return &saddle{at: at, contrast: contrast, edges: [4]r2.Vec{first, second, r2.Scale(-1, first), r2.Scale(-1, second)}}
}

// centre finds, by Gauss and Newton's method, the place about which the picture is the same at each
// offset and its opposite. Blur, glare and the camera's tone curve all keep that symmetry. It fails
// further than leash pixels from the start, and stops at a step shorter than settled.
func centre(p plane, start r2.Vec, offsets []r2.Vec, leash, settled float64) (at r2.Vec, ok bool) {
	const steps = 8
	at = start
	for range steps {
		var xx, xy, yy float64
		var pull r2.Vec
		for _, offset := range offsets {
			if a, b := r2.Add(at, offset), r2.Sub(at, offset); p.holds(a) && p.holds(b) {
				slope := r2.Sub(p.gradient(a), p.gradient(b))
				xx, xy, yy = xx+slope.X*slope.X, xy+slope.X*slope.Y, yy+slope.Y*slope.Y
				pull = r2.Add(pull, r2.Scale(p.at(b)-p.at(a), slope))
			}
		}
		step := r2.Scale(1/(xx*yy-xy*xy), r2.Vec{X: yy*pull.X - xy*pull.Y, Y: xx*pull.Y - xy*pull.X})
		if at = r2.Add(at, step); !(r2.Norm(r2.Sub(at, start)) < leash) {
			return start, false
		}
		if r2.Norm(step) < settled {
			break
		}
	}
	return at, true
}

// refine centres each point in a window that is a square on the board. A point that does not settle
// stays where it was.
func refine(p plane, g Grid, reach float64) map[image.Point]r2.Vec {
	const mostSamples = 14 // from the centre to the window's edge
	points := make(map[image.Point]r2.Vec, len(g.Points))
	var offsets []r2.Vec
	for cell, at := range g.Points {
		across, down, ok := g.axes(cell)
		if !ok {
			continue
		}
		radius := reach * min(r2.Norm(across), r2.Norm(down))
		widen := max(1, ringRadius/radius)
		samples := min(int(widen*reach*max(r2.Norm(across), r2.Norm(down)))+1, mostSamples)
		offsets = offsets[:0]
		for y := range samples {
			for x := -samples; x < samples; x++ {
				offset := r2.Add(r2.Scale(float64(x)+0.5, across), r2.Scale(float64(y)+0.5, down))
				offsets = append(offsets, r2.Scale(widen*reach/float64(samples), offset))
			}
		}
		points[cell], _ = centre(p, at, offsets, max(radius/2, ringRadius), 0.005)
	}
	return points
}
