package stereo

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/saddle-vision/saddle/internal/format/raster"
	"github.com/saddle-vision/saddle/internal/rig/rowerror"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/task"
)

// Diagnose returns a warning, with its remedy, for each thing that would spoil the map of a pair:
// the eyes look swapped, the pair looks unrectified, or the range in opts looks too small. It follows
// a few hundred corners, whatever the range, and takes as long as many frames; call it once. Pictures
// that are blank, tiny or of unequal size get no warning.
func Diagnose(left, right *image.Gray, opts Options) []string {
	if raster.Check(left, right) != nil || left.Rect.Size() != right.Rect.Size() || opts.Check() != nil {
		return nil
	}
	found := alongRows.follow(left, right, opts.SIMD)
	if !found.Reliable() {
		// Fine speckle, as from a projector, does not survive shrinking.
		found = atFullSize.follow(left, right, opts.SIMD)
	}
	if !found.Reliable() || len(found.Matches) < found.Corners/4 {
		// Corners that stay unmatched may lie too far off their rows.
		if wide := acrossRows.follow(left, right, opts.SIMD); wide.Reliable() && wide.Median > rowerror.Poor*wide.scale {
			found = wide
		}
	}
	switch {
	case !found.Reliable() && found.Corners < 100:
		return nil
	case !found.Reliable():
		return []string{"almost nothing in the left picture is found in the right one: the pair looks unrectified, or shows mostly noise or two scenes"}
	case found.Median > rowerror.Poor*max(1, found.scale/4):
		// Its disparities then say nothing: a raw pair's may be negative with the eyes in order.
		return []string{fmt.Sprintf("the pair looks unrectified: its rows are off by about %.1f pixels; rectify it with its calibration, or calibrate again", found.Median)}
	}
	return found.judgeRange(opts.MinDisparity, cmp.Or(opts.Disparities, DefaultDisparities))
}

// survey says how corners are looked for, in pictures shrunk to at most a side.
type survey struct{ side, corners, rows int }

var (
	alongRows  = survey{side: 480, corners: 400, rows: 3}
	atFullSize = survey{side: task.MaxSide, corners: 200, rows: 2}
	acrossRows = survey{side: 320, corners: 150, rows: 24}
)

// findings are matched corners. The figures are in pixels of the full pictures, and the matches in
// pixels that are scale times as large.
type findings struct {
	rowerror.Result
	scale float64
}

func (s survey) follow(left, right *image.Gray, level simd.Level) findings {
	scale := max((max(left.Rect.Dx(), left.Rect.Dy())+s.side-1)/s.side, 1)
	across := min(left.Rect.Dx()/2, MaxDisparities+64) / scale
	f := findings{rowerror.Within(shrunk(left, scale), shrunk(right, scale), level, s.corners, across, s.rows), float64(scale)}
	f.Median *= f.scale
	return f
}

// shrunk averages blocks of scale×scale pixels.
func shrunk(picture *image.Gray, scale int) *image.Gray {
	small := image.NewGray(image.Rectangle{Max: picture.Rect.Size().Div(scale)})
	for i := range small.Pix {
		block, sum := picture.Pix[(i/small.Stride*picture.Stride+i%small.Stride)*scale:], 0
		for y := range scale {
			for _, value := range block[y*picture.Stride:][:scale] {
				sum += int(value)
			}
		}
		small.Pix[i] = uint8(sum / (scale * scale))
	}
	return small
}

// disparities returns, in ascending order, those of the matches that a neighbour confirms. A false
// match seldom has such a neighbour.
func (f findings) disparities() (all []float64) {
	extent := 0
	for _, m := range f.Matches {
		extent = max(extent, m.X, m.Y)
	}
	for _, m := range f.Matches {
		if slices.ContainsFunc(f.Matches, func(n rowerror.Match) bool {
			return n != m && max(n.X-m.X, m.X-n.X, n.Y-m.Y, m.Y-n.Y) <= extent/8 && math.Abs(n.DX-m.DX) <= 2+math.Abs(m.DX)/10 && math.Abs(n.DY-m.DY) <= 1
		}) {
			all = append(all, -m.DX*f.scale)
		}
	}
	slices.Sort(all)
	return all
}

// judgeRange compares the corners' disparities with a search range.
func (f findings) judgeRange(first, count int) []string {
	all := f.disparities()
	spared := max(2, len(all)/100) // at each end, as they may be false
	if len(all) <= 4*spared {
		return nil
	}
	low, middle, high := all[spared], all[len(all)/2], all[len(all)-1-spared]
	least, greatest := float64(first)-2, float64(first+count-1)+2
	switch {
	case middle < min(least, -2) && high < max(1, -middle/4):
		return []string{fmt.Sprintf("the eyes look swapped: the disparities are negative, about %.0f; give the left picture first, or a negative minimum if the cameras converge", middle)}
	case first <= 0 && max(-low, high) < 0.05:
		return []string{"the two pictures look the same, so everything is infinitely far; give one from each eye"}
	case low >= least && high <= greatest:
		return nil
	}
	// The nearest and farthest things may have no corner, so the advice leaves a margin.
	from, margin := first, 4+(high-low)/8
	if low < least {
		from = int(low - margin)
		if low >= 0 {
			from = max(from, 0)
		}
	}
	wanted := (max(int(high+margin), first+count-1) - from + 16) / 16 * 16
	remedy := fmt.Sprintf("search at least %d disparities", wanted)
	if wanted > MaxDisparities {
		remedy = fmt.Sprintf("scale the pictures down, as at most %d disparities can be searched", MaxDisparities)
	} else if from != 0 {
		remedy += fmt.Sprintf(" from a minimum of %d", from)
	}
	return []string{fmt.Sprintf("the range looks too small: the disparities run from %.0f to %.0f, and the search from %d to %d; %s", low, high, first, first+count-1, remedy)}
}
