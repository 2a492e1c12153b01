package rowerror

import (
	"image"
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

//go:generate go run github.com/saddle-vision/saddle/internal/kernel/kernelgen

const (
	radius = 6
	side   = 2*radius + 1
	// A match correlates at least this well, and differs from the patch by at most this share of
	// what any other place does.
	leastCorrelation, uniqueness = 0.85, 0.6
)

// reach is how far from a corner's own place it is looked for, in pixels.
type reach struct{ left, right, rows int }

func (r reach) mirrored() reach { return reach{r.right, r.left, r.rows} }

// finder looks for patches of one picture in another, by normalised cross-correlation.
type finder struct {
	from, in *image.Gray
	kernels  kernels
	reach    reach
	scores   []float32
	patch    [side * side]float32
}

func newFinder(from, in *image.Gray, k kernels, r reach) *finder {
	return &finder{from: from, in: in, kernels: k, reach: r, scores: make([]float32, (r.left+r.right+1)*(2*r.rows+1))}
}

func (f *finder) find(p image.Point) (found image.Point, ok bool) {
	area := image.Rect(p.X-f.reach.left, p.Y-f.reach.rows, p.X+f.reach.right+1, p.Y+f.reach.rows+1).
		Intersect(image.Rectangle{Max: f.in.Rect.Size()}.Inset(radius))
	f.loadPatch(p)
	width := area.Dx()
	scores := f.scores[:width*area.Dy()]
	for y := range area.Dy() {
		f.kernels.correlate(0, width, scores[y*width:], f.in.Pix[(area.Min.Y+y-radius)*f.in.Stride+area.Min.X-radius:], f.patch[:], f.in.Stride, side)
	}
	best := 0
	for i, score := range scores {
		if score > scores[best] {
			best = i
		}
	}
	peak, rival := image.Pt(best%width, best/width), 1-(1-scores[best]+0.005)/uniqueness
	for i, score := range scores {
		if score > rival && !image.Pt(i%width, i/width).Sub(peak).In(image.Rect(-2, -2, 3, 3)) {
			return found, false
		}
	}
	// At the rim of the area the true peak may lie outside.
	found = area.Min.Add(peak)
	return found, scores[best] >= leastCorrelation && found.In(area.Inset(1))
}

// loadPatch gives the patch a mean of 0 and a norm of 1.
func (f *finder) loadPatch(p image.Point) {
	var sum, squares float64
	for i := range f.patch {
		v := float64(f.from.Pix[(p.Y-radius+i/side)*f.from.Stride+p.X-radius+i%side])
		f.patch[i], sum, squares = float32(v), sum+v, squares+v*v
	}
	mean := sum / (side * side)
	norm := math.Sqrt(max(squares-sum*mean, 1))
	for i, v := range f.patch {
		f.patch[i] = float32((float64(v) - mean) / norm)
	}
}

// correlate scores a square patch of n×n against the windows whose top left pixel is pixels[x].
// Centring the pixels keeps the sum of squares exact in float32.
//
//saddle:kernel float32
func correlate(from, to int, scores []float32, pixels []uint8, patch []float32, stride, n int) {
	for x := from; x < to; x++ {
		var sum, squares, product float32
		for row := range n {
			for column := range n {
				v := float32(pixels[row*stride+column+x]) - 128
				sum += v
				squares += v * v
				product += v * patch[row*n+column]
			}
		}
		scores[x] = product / lane.Sqrt(max(squares-sum*sum/float32(n*n), 16))
	}
}
