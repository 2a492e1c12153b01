package joint

import (
	"context"
	"fmt"
	"image"
	"image/color"
	"math"

	"github.com/saddle-vision/saddle/internal/format/colormap"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/solver"
)

const maxDisparities = 512

// Stereo finds disparity and occlusion together (§7.3).
type Stereo struct {
	// Disparities is the number of whole disparities to try, from 0 on.
	Disparities int
	// OcclusionCost is the distance between two colours, in grey levels, above which it is cheaper to
	// call a pixel occluded than to match it.
	OcclusionCost float64
	// Dense keeps the disparity of occluded pixels, which comes from the regularizer alone.
	Dense bool
}

// StereoMaps belong to the left image.
type StereoMaps struct {
	*solver.Result
	Disparity mapfile.Map
	// Occluded is 255 where the right image has no match, and otherwise 0.
	Occluded mapfile.Map
}

// Check refuses settings that Solve cannot use.
func (s Stereo) Check() error {
	if !(s.OcclusionCost > 0 && s.OcclusionCost <= 1000) {
		return fmt.Errorf("cannot use an occlusion cost of %g; choose one above 0 and up to 1000", s.OcclusionCost)
	}
	return checkLabels("disparities", s.Disparities, maxDisparities)
}

// Solve matches a rectified pair by the costs (7.4), with total variation on the disparity and Potts
// on the occlusion.
func (s Stereo) Solve(ctx context.Context, left, right *image.RGBA, o Options) (out StereoMaps, err error) {
	if err := s.Check(); err != nil {
		return out, err
	}
	if a, b := left.Rect.Size(), right.Rect.Size(); a != b {
		return out, fmt.Errorf("the images differ in size, %dx%d and %dx%d; give two of one size", a.X, a.Y, b.X, b.Y)
	}
	// The longer factor comes last, where the solver's kernels run along it.
	result, err := model{left.Rect.Size(), []solver.Factor{
		{Labels: 2, Regularizer: solver.Regularizer{Kind: solver.Potts, Weight: 20}},
		{Labels: s.Disparities, Regularizer: solver.Regularizer{Kind: solver.Linear, Weight: 5}},
	}, func(line []float32, y, label int) {
		occluded, disparity := label >= s.Disparities, label%s.Disparities
		for x := range line {
			switch {
			case occluded:
				line[x] = float32(s.OcclusionCost)
			case x < disparity:
				line[x] = noMatch
			default:
				line[x] = colourDistance(pixel(left, x, y), pixel(right, x-disparity, y))
			}
		}
	}}.solve(ctx, o)
	if err != nil {
		return out, err
	}
	width, height := left.Rect.Dx(), left.Rect.Dy()
	out = StereoMaps{result,
		mapfile.Map{Kind: mapfile.Disparity, Width: width, Height: height, Values: make([]float32, width*height)},
		mapfile.Map{Kind: mapfile.Labels, Width: width, Height: height, Labels: make([]uint8, width*height)}}
	for i, label := range result.Labels {
		occluded := int(label) / s.Disparities
		out.Disparity.Values[i], out.Occluded.Labels[i] = float32(int(label)%s.Disparities), uint8(255*occluded)
		if occluded == 1 && !s.Dense {
			out.Disparity.Values[i] = float32(math.Inf(1))
		}
	}
	return out, nil
}

// Preview draws the disparity in colour.
func (m StereoMaps) Preview() *image.RGBA {
	picture := image.NewRGBA(image.Rect(0, 0, m.Disparity.Width, m.Disparity.Height))
	low, high := colormap.Range(m.Disparity.Values)
	colormap.Disparity(picture, m.Disparity.Values, low, high)
	return picture
}

// noMatch is the cost of a match outside the right image, above that of every occlusion.
const noMatch = 2000

func pixel(picture *image.RGBA, x, y int) color.RGBA {
	return picture.RGBAAt(picture.Rect.Min.X+x, picture.Rect.Min.Y+y)
}

func colourDistance(a, b color.RGBA) float32 {
	r, g, bl := int(a.R)-int(b.R), int(a.G)-int(b.G), int(a.B)-int(b.B)
	return float32(math.Sqrt(float64(r*r + g*g + bl*bl)))
}
