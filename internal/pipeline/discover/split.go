package discover

import (
	"image"
	"math"
)

const (
	sideBySide = "side-by-side"
	topBottom  = "top-bottom"
)

// The halves are compared at this size, whatever their own, in square patches.
const (
	smallWidth, smallHeight = 128, 96
	patch                   = 16
	reachX                  = smallWidth / 4 // the largest disparity, either way, as the eyes may be swapped
	reachY                  = 6              // rows of a rig that is not rectified
	leastContrast           = 1.5            // grey levels from pixel to pixel, in a patch that is worth comparing
	leastPatches            = 12
	alike                   = 0.6 // correlation
	// The lead is how much more often patches find their like in the other half than in that half turned
	// upside down. On public data single pictures reach 0.21, and nine pairs in ten are above 0.33. A
	// picture that has the shape of a pair needs half as much.
	clearLead = 0.3
)

// Split returns "side-by-side" or "top-bottom" if the halves of a picture show the same scene, and "" if
// they do not or the picture is too blank to tell.
func Split(picture *image.Gray) (split string) {
	whole, size, best := picture.Rect, picture.Rect.Size(), clearLead
	for name, step := range map[string]image.Point{sideBySide: {size.X / 2, 0}, topBottom: {0, size.Y / 2}} {
		first := image.Rectangle{Min: whole.Min, Max: whole.Max.Sub(step)}
		if second := first.Add(step); !first.Overlaps(second) && min(first.Dx(), first.Dy()) >= 2*patch {
			lead := likeness(edgesOf(picture, first), edgesOf(picture, second))
			if name == splitByShape(size) {
				lead *= 2
			}
			if lead > best {
				split, best = name, lead
			}
		}
	}
	return split
}

// edges holds differences along the rows, since a horizon or a shelf looks the same in the halves of any picture.
type edges [smallHeight][smallWidth]float32

func edgesOf(picture *image.Gray, part image.Rectangle) *edges {
	e := new(edges)
	for y := range smallHeight {
		top, before := y*part.Dy()/smallHeight, float32(0)
		bottom := max((y+1)*part.Dy()/smallHeight, top+1)
		for x := range smallWidth {
			left, sum := x*part.Dx()/smallWidth, 0
			right := max((x+1)*part.Dx()/smallWidth, left+1)
			for row := top; row < bottom; row++ {
				for _, v := range picture.Pix[picture.PixOffset(part.Min.X+left, part.Min.Y+row):][:right-left] {
					sum += int(v)
				}
			}
			mean := float32(sum) / float32((bottom-top)*(right-left))
			if x > 0 {
				e[y][x] = mean - before
			}
			before = mean
		}
	}
	return e
}

// likeness returns the share of the first half's patches that are found in the second, less the share
// that would be found by chance.
func likeness(first, second *edges) float64 {
	turned := new(edges)
	for y := range smallHeight {
		turned[y] = second[smallHeight-1-y]
	}
	patches, lead := 0, 0
	for y := 0; y+patch <= smallHeight; y += patch {
		for x := 0; x+patch <= smallWidth; x += patch {
			at := image.Pt(x, y)
			if energy, _ := products(first, first, at, at); energy < leastContrast*leastContrast*patch*patch {
				continue
			}
			patches++
			lead += found(first, second, at) - found(first, turned, at)
		}
	}
	return float64(lead) / float64(max(patches, leastPatches))
}

// found returns 1 if a patch has its like near the same place in the other half.
func found(half, other *edges, at image.Point) int {
	energy, _ := products(half, half, at, at)
	for y := max(at.Y-reachY, 0); y <= min(at.Y+reachY, smallHeight-patch); y++ {
		for x := max(at.X-reachX, 0); x <= min(at.X+reachX, smallWidth-patch); x++ {
			if shared, its := products(half, other, at, image.Pt(x, y)); shared > alike*math.Sqrt(energy*its) {
				return 1
			}
		}
	}
	return 0
}

// products returns a·b and b·b of two patches.
func products(a, b *edges, atA, atB image.Point) (ab, bb float64) {
	var sumAB, sumBB float32
	for y := range patch {
		rowA, rowB := (*[patch]float32)(a[atA.Y+y][atA.X:]), (*[patch]float32)(b[atB.Y+y][atB.X:])
		for x, v := range rowB {
			sumAB += rowA[x] * v
			sumBB += v * v
		}
	}
	return float64(sumAB), float64(sumBB)
}
