package lattice

import (
	"image"

	"gonum.org/v1/gonum/spatial/r2"
)

// plane is a grey picture in floating point.
type plane struct {
	width, height int
	pix           []float32
}

func blankPlane(width, height int) plane { return plane{width, height, make([]float32, width*height)} }

func newPlane(picture *image.Gray) plane {
	p := blankPlane(picture.Rect.Dx(), picture.Rect.Dy())
	for y := range p.height {
		for x, v := range picture.Pix[y*picture.Stride:][:p.width] {
			p.pix[y*p.width+x] = float32(v)
		}
	}
	return p
}

// blurred applies the binomial filter of five taps, a Gaussian of one pixel.
func (p plane) blurred() plane {
	out, line := blankPlane(p.width, p.height), make([]float32, p.width+4)
	for y := range p.height {
		row := func(dy int) []float32 { return p.pix[min(max(y+dy, 0), p.height-1)*p.width:][:p.width] }
		a, b, c, d, e := row(-2), row(-1), row(0), row(1), row(2)
		for x := range c {
			line[x+2] = a[x] + 4*(b[x]+d[x]) + 6*c[x] + e[x]
		}
		line[0], line[1], line[p.width+2], line[p.width+3] = line[2], line[2], line[p.width+1], line[p.width+1]
		for x := range c {
			out.pix[y*p.width+x] = (line[x] + 4*(line[x+1]+line[x+3]) + 6*line[x+2] + line[x+4]) / 256
		}
	}
	return out
}

// halved keeps the even pixels of a blurred plane.
func (p plane) halved() plane {
	out := blankPlane(p.width/2, p.height/2)
	for y := range out.height {
		for x := range out.width {
			out.pix[y*out.width+x] = p.pix[2*(y*p.width+x)]
		}
	}
	return out
}

func (p plane) holds(at r2.Vec) bool {
	return at.X >= 0 && at.Y >= 0 && at.X < float64(p.width-1) && at.Y < float64(p.height-1)
}

// at interpolates bilinearly, and repeats the border.
func (p plane) at(at r2.Vec) float64 {
	u, v := min(max(at.X, 0), float64(p.width)-1.001), min(max(at.Y, 0), float64(p.height)-1.001)
	x, y := int(u), int(v)
	right, down, pix := float32(u-float64(x)), float32(v-float64(y)), p.pix[y*p.width+x:]
	upper, lower := pix[0]+right*(pix[1]-pix[0]), pix[p.width]+right*(pix[p.width+1]-pix[p.width])
	return float64(upper + down*(lower-upper))
}

func (p plane) gradient(at r2.Vec) r2.Vec {
	return r2.Vec{
		X: p.at(r2.Vec{X: at.X + 0.5, Y: at.Y}) - p.at(r2.Vec{X: at.X - 0.5, Y: at.Y}),
		Y: p.at(r2.Vec{X: at.X, Y: at.Y + 0.5}) - p.at(r2.Vec{X: at.X, Y: at.Y - 0.5}),
	}
}
