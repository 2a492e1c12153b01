package papers

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/problem/joint"
	"github.com/saddle-vision/saddle/solver"
)

func products(l *lab, size int) {
	options := joint.Options{Smoothness: 1, Solver: solver.Options{Iterations: 1000, Threads: 1}}
	renderer := courtyard(size)
	left, right := renderer.Color(nil, scene.Shot{}), renderer.Color(nil, scene.Shot{Right: true})
	for _, c := range []struct{ space, paper string }{{"rgb", "1.67%"}, {"hsv", "under 3%"}} {
		colours, err := joint.Colours{Space: c.space}.Solve(l.ctx, left, options)
		l.check(err)
		l.percent("Colours in `"+c.space+"`, labeling above the lower bound", c.paper, colours.Energy/colours.LowerBound-1)
		l.Pictures[c.space] = colours.Picture
	}

	depth, err := joint.Stereo{Disparities: 16, OcclusionCost: 30}.Solve(l.ctx, left, right, options)
	l.check(err)
	l.percent("Depth and occlusion, labeling above the lower bound", "3 to 5% on average", depth.Energy/depth.LowerBound-1)
	l.Pictures["depth"] = depth.Preview()

	picture, loud := unevenNoise(size)
	clean, err := joint.Denoise{Greys: 32, Noises: 12, Prior: "constant"}.Solve(l.ctx, picture, options)
	l.check(err)
	var estimates [2][]uint8
	for i, noise := range clean.Noise.Labels {
		estimates[loud[i]] = append(estimates[loud[i]], noise)
	}
	for i, truth := range []string{"0.02", "0.25"} {
		slices.Sort(estimates[i])
		l.note("Median estimate of the noise where it is "+truth, "", "%.3f", float64(estimates[i][len(estimates[i])/2])/255)
	}
	l.percent("Denoising, labeling above the lower bound", "3 to 5% on average", clean.Energy/clean.LowerBound-1)
	l.Pictures["noisy"], l.Pictures["denoised"] = picture, clean.Picture
}

// unevenNoise is the input of Figure 8: a bright ellipse, and a rectangle of strong noise where loud is 1.
func unevenNoise(size int) (picture *image.Gray, loud []int) {
	picture, loud = image.NewGray(image.Rect(0, 0, size, size)), make([]int, size*size)
	random := rand.New(rand.NewPCG(1, 1))
	for i := range loud {
		x, y, grey := coordinate(i%size, size), coordinate(i/size, size), 0.3
		if math.Hypot(x/0.7, y/0.45) < 1 {
			grey = 0.7
		}
		if x > -0.2 && x < 0.85 && math.Abs(y) < 0.7 {
			loud[i] = 1
		}
		picture.Pix[i] = uint8(math.Round(255 * noisy(grey, []float64{0.02, 0.25}[loud[i]], random)))
	}
	return picture, loud
}
