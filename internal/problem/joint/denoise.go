package joint

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"

	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/solver"
)

// The range of the noise's standard deviation, in grey levels.
const leastNoise, mostNoise = 2, 90

// Denoise finds a clean picture and the strength of its noise at each pixel together (§7.2).
type Denoise struct {
	// Greys and Noises are the numbers of labels. Greys are evenly spaced and noises in even ratios.
	Greys, Noises int
	// Prior is tv (total variation), constant (Potts) or smooth (Mumford-Shah).
	Prior string
}

// DenoiseMaps hold the estimates.
type DenoiseMaps struct {
	*solver.Result
	Picture *image.Gray
	// Noise is the standard deviation in grey levels.
	Noise mapfile.Map
}

// Check refuses settings that Solve cannot use.
func (d Denoise) Check() error {
	_, err := d.prior(2)
	return cmp.Or(checkLabels("greys", d.Greys, 256), checkLabels("noise levels", d.Noises, maxLevels), err)
}

// prior returns a factor whose prices do not depend on how finely the labels divide their range.
func (d Denoise) prior(labels int) (solver.Factor, error) {
	quarter := float64(labels) / 4
	r, known := map[string]solver.Regularizer{
		"tv":       {Kind: solver.Linear, Weight: 3.5 / quarter},
		"constant": {Kind: solver.Potts, Weight: 6},
		"smooth":   {Kind: solver.MumfordShah, Weight: 6, Truncation: 1, Alpha: quarter * quarter / 32},
	}[d.Prior]
	if !known {
		return solver.Factor{}, fmt.Errorf("unknown prior %q; choose tv, constant or smooth", d.Prior)
	}
	return solver.Factor{Labels: labels, Regularizer: r}, nil
}

// Solve takes the negative log-likelihood of Gaussian noise, (7.2), as its costs.
func (d Denoise) Solve(ctx context.Context, picture *image.Gray, o Options) (out DenoiseMaps, err error) {
	if err := d.Check(); err != nil {
		return out, err
	}
	noiseAxis, _ := d.prior(d.Noises)
	greyAxis, _ := d.prior(d.Greys)
	size := picture.Rect.Size()
	greys, noises := d.values()
	// Rounding to a label is an error too, and must not be taken for noise.
	rounding := greys[1] * greys[1] / 12
	result, err := model{size, []solver.Factor{noiseAxis, greyAxis}, func(line []float32, y, label int) {
		grey, variance := greys[label%d.Greys], noises[label/d.Greys]*noises[label/d.Greys]+rounding
		spread := math.Log(2*math.Pi*variance) / 2
		for x, seen := range picture.Pix[y*picture.Stride:][:size.X] {
			line[x] = float32((grey-float64(seen))*(grey-float64(seen))/(2*variance) + spread)
		}
	}}.solve(ctx, o)
	if err != nil {
		return out, err
	}
	out = DenoiseMaps{result, image.NewGray(image.Rectangle{Max: size}),
		mapfile.Map{Kind: mapfile.Labels, Width: size.X, Height: size.Y, Labels: make([]uint8, size.X*size.Y)}}
	// The relaxation is not tight here, and its means are nearer the truth than the rounded labels.
	for i := range result.Labels {
		shares := result.Relaxed[i/size.X*(d.Noises+d.Greys)*size.X+i%size.X:]
		out.Noise.Labels[i] = uint8(math.Round(mean(noises, shares, size.X)))
		out.Picture.Pix[i] = uint8(min(math.Round(mean(greys, shares[d.Noises*size.X:], size.X)), 255))
	}
	return out, nil
}

// values returns the grey of each grey label, and the deviation of each noise label.
func (d Denoise) values() (greys, noises []float64) {
	for label := range d.Greys {
		greys = append(greys, 255*float64(label)/float64(d.Greys-1))
	}
	for label := range d.Noises {
		noises = append(noises, leastNoise*math.Pow(mostNoise/leastNoise, float64(label)/float64(d.Noises-1)))
	}
	return greys, noises
}

// mean weighs the labels' values by their shares, which lie stride apart.
func mean(values []float64, shares []float32, stride int) (sum float64) {
	for label, value := range values {
		sum += value * float64(shares[label*stride])
	}
	return sum
}
