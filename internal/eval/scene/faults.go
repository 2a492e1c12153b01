package scene

import (
	"bytes"
	"image"
	"image/jpeg"
	"math"
	"math/rand/v2"
)

// Faults are what a real lens and sensor do to a picture, in the order of these fields.
type Faults struct {
	// RowError is how many pixels too high the picture is at its centre, and how many more at its
	// right and at its lower border, as a calibration that has drifted leaves it.
	RowError [3]float64
	Flares   []Flare
	Blur     float64 // share of each pixel that goes to each neighbour, up to 1/3
	Vignette float64 // share of the light that the corners lose
	Gain     float64 // above 1, bright areas blow out; 0 takes 1
	Noise    float64 // standard deviation in grey levels
	Smear    float64 // a Blur after the noise, as rectification leaves
	JPEG     int     // quality; 0 does not compress
}

// Flare is stray light: an ellipse with a rim that is Softness pixels wide.
type Flare struct{ X, Y, Width, Height, Softness, Light float64 }

// RandomFaults returns faults for both eyes, which are alike but not the same. A severity of 0 is a
// good camera in good light, and 1 a poor one.
func RandomFaults(rng *rand.Rand, size image.Point, severity float64) (eyes [2]Faults) {
	g := generator{Rand: rng}
	sometimes := func(chance, value float64) float64 {
		if g.Float64() < chance*severity {
			return value
		}
		return 0
	}
	common := Faults{
		Blur: sometimes(0.7, g.between(0, 0.3)), Vignette: sometimes(0.6, g.between(0, 0.5)),
		Gain: math.Exp2(sometimes(0.7, g.between(-2.5, 1.2))), Noise: g.logBetween(0.3, 0.6+3*severity),
		Smear: sometimes(0.8, g.between(0, 0.25)), JPEG: int(sometimes(0.15, g.between(60, 95))),
	}
	eyes = [2]Faults{common, common}
	for i, deviation := range [3]float64{0.12, 0.2, 0.12} {
		eyes[0].RowError[i] = sometimes(1.3, deviation*g.NormFloat64())
		eyes[1].RowError[i] = -eyes[0].RowError[i]
	}
	eyes[1].Gain *= math.Exp2(0.15 * severity * g.NormFloat64())
	eyes[g.IntN(2)].Blur = min(common.Blur+sometimes(0.3, g.between(0, 0.15)), 1.0/3)
	for range int(sometimes(0.5, g.between(1, 8))) {
		radius := g.logBetween(4, 90)
		flare := Flare{g.between(0, float64(size.X)), g.between(0, float64(size.Y)), radius, radius * g.logBetween(0.4, 3), radius * g.logBetween(0.05, 1), g.logBetween(5, 250)}
		eyes[0].Flares = append(eyes[0].Flares, flare)
		// The other lens has it elsewhere, which passes for a disparity.
		flare.X, flare.Y, flare.Light = flare.X-g.between(-15, 50), flare.Y+2*g.NormFloat64(), flare.Light*g.between(0.3, 1.5)
		eyes[1].Flares = append(eyes[1].Flares, flare)
	}
	return eyes
}

// Apply returns the picture as such a camera would have taken it.
func (f Faults) Apply(rng *rand.Rand, picture *image.Gray) *image.Gray {
	width, height := picture.Rect.Dx(), picture.Rect.Dy()
	light := make([]float64, width*height)
	pixel := func(x, y int) float64 { return float64(picture.Pix[min(max(y, 0), height-1)*picture.Stride+x]) }
	for y := range height {
		for x := range width {
			shift := f.RowError[0] + f.RowError[1]*(float64(2*x)/float64(width)-1) + f.RowError[2]*(float64(2*y)/float64(height)-1)
			rows := math.Floor(shift)
			light[y*width+x] = lerp(pixel(x, y+int(rows)), pixel(x, y+int(rows)+1), shift-rows)
		}
	}
	for _, flare := range f.Flares {
		flare.add(light, width, height)
	}
	blur(light, width, f.Blur)
	gain := f.Gain
	if gain == 0 {
		gain = 1
	}
	for y := range height {
		for x := range width {
			u, v := float64(2*x)/float64(width)-1, float64(2*y)/float64(height)-1
			light[y*width+x] = light[y*width+x]*gain*(1-f.Vignette*(u*u+v*v)/2) + f.Noise*rng.NormFloat64()
		}
	}
	blur(light, width, f.Smear)
	taken := image.NewGray(image.Rect(0, 0, width, height))
	for i, value := range light {
		taken.Pix[i] = uint8(min(max(value+0.5, 0), 255))
	}
	var file bytes.Buffer
	if f.JPEG > 0 && jpeg.Encode(&file, taken, &jpeg.Options{Quality: f.JPEG}) == nil {
		if decoded, err := jpeg.Decode(&file); err == nil {
			return decoded.(*image.Gray)
		}
	}
	return taken
}

func (f Flare) add(light []float64, width, height int) {
	for y := max(int(f.Y-f.Height), 0); y < min(int(f.Y+f.Height)+1, height); y++ {
		for x := max(int(f.X-f.Width), 0); x < min(int(f.X+f.Width)+1, width); x++ {
			inside := (1 - math.Hypot((float64(x)-f.X)/f.Width, (float64(y)-f.Y)/f.Height)) * f.Width / f.Softness
			inside = min(max(inside, 0), 1)
			light[y*width+x] += f.Light * inside * inside * (3 - 2*inside)
		}
	}
}

// blur filters across and down, and leaves the outermost pixels as they are.
func blur(light []float64, width int, share float64) {
	if share == 0 {
		return
	}
	sharp := make([]float64, len(light))
	for _, step := range []int{1, width} {
		copy(sharp, light)
		for row := width; row < len(light)-width; row += width {
			for i := row + 1; i < row+width-1; i++ {
				light[i] += share * (sharp[i-step] + sharp[i+step] - 2*sharp[i])
			}
		}
	}
}
