package rowerror

import (
	"image"
	"math"
)

// refine finds the shift between two matched patches to a fraction of a pixel, by the method of
// Lucas and Kanade on patches of equal mean and contrast.
func refine(left, right *image.Gray, corner, found image.Point) (dx, dy float64, ok bool) {
	patch := normalised(left, corner, 0, 0)
	var gx, gy [side * side]float64
	var xx, xy, yy float64
	for y := 1; y < side-1; y++ {
		for i := y*side + 1; i < (y+1)*side-1; i++ {
			gx[i], gy[i] = (patch[i+1]-patch[i-1])/2, (patch[i+side]-patch[i-side])/2
			xx, xy, yy = xx+gx[i]*gx[i], xy+gx[i]*gy[i], yy+gy[i]*gy[i]
		}
	}
	for range 6 {
		var ex, ey float64
		for i, v := range normalised(right, found, dx, dy) {
			ex, ey = ex+gx[i]*(patch[i]-v), ey+gy[i]*(patch[i]-v)
		}
		// Central differences understate fine texture, so a full step would overshoot.
		damping := 0.7 / (xx*yy - xy*xy)
		dx, dy = dx+(yy*ex-xy*ey)*damping, dy+(xx*ey-xy*ex)*damping
		if !(math.Abs(dx) < 1 && math.Abs(dy) < 1) {
			return 0, 0, false
		}
	}
	return dx + float64(found.X-corner.X), dy + float64(found.Y-corner.Y), true
}

// normalised samples the patch around a point less than a pixel from p, with mean 0 and norm 1.
func normalised(picture *image.Gray, p image.Point, dx, dy float64) (patch [side * side]float64) {
	wholeX, wholeY := math.Floor(dx), math.Floor(dy)
	dx, dy, p = dx-wholeX, dy-wholeY, p.Add(image.Pt(int(wholeX)-radius, int(wholeY)-radius))
	var sum, squares float64
	for i := range patch {
		upper := picture.Pix[(p.Y+i/side)*picture.Stride+p.X+i%side:]
		lower := upper[picture.Stride:]
		v := (float64(upper[0])*(1-dx)+float64(upper[1])*dx)*(1-dy) + (float64(lower[0])*(1-dx)+float64(lower[1])*dx)*dy
		patch[i], sum, squares = v, sum+v, squares+v*v
	}
	mean := sum / (side * side)
	scale := 1 / math.Sqrt(max(squares-sum*mean, 1))
	for i := range patch {
		patch[i] = (patch[i] - mean) * scale
	}
	return patch
}
