package camera

import "image"

// Warp finds the pixels of a rectified picture in the raw one.
type Warp struct {
	eye           Eye
	back          Rotation
	reach         float64
	right, bottom float64     // the last raw column and row
	size          image.Point // of the rectified picture
}

// Warp returns the warp of one eye of a framed pair.
func (p Pair) Warp(eye int) *Warp {
	e, raw := p.Eyes[eye], p.RawSize(eye)
	return &Warp{e, e.Rotation.Inverse(), e.Lens.reach(), float64(raw.X - 1), float64(raw.Y - 1), p.RectifiedSize()}
}

// Source returns the raw position of a rectified pixel, if the camera sees it.
func (w *Warp) Source(x, y float64) (u, v float64, seen bool) {
	ray := w.back.Apply(w.eye.Rectified.ray(x, y))
	x, y = ray.X/ray.Z, ray.Y/ray.Z
	if !(ray.Z > 0 && x*x+y*y <= w.reach*w.reach) {
		return 0, 0, false
	}
	u, v = w.eye.Lens.Project(x, y)
	return min(max(u, 0), w.right), min(max(v, 0), w.bottom), u >= -0.5 && u <= w.right+0.5 && v >= -0.5 && v <= w.bottom+0.5
}

// Target undoes Source: it returns the rectified position of a raw one.
func (w *Warp) Target(u, v float64) (x, y float64) {
	ray, p := w.eye.Rotation.Apply(w.eye.Lens.unproject(u, v)), w.eye.Rectified
	return p.FX*ray.X/ray.Z + p.CX, p.FY*ray.Y/ray.Z + p.CY
}

// fillsBorder reports whether the camera sees the outer edge of the rectified picture's rim.
func (w *Warp) fillsBorder() bool {
	const samples = 64
	right, bottom := float64(w.size.X-1), float64(w.size.Y-1)
	for i := range samples + 1 {
		x, y := right*float64(i)/samples, bottom*float64(i)/samples
		for _, at := range [][2]float64{{x, -0.5}, {x, bottom + 0.5}, {-0.5, y}, {right + 0.5, y}} {
			if _, _, seen := w.Source(at[0], at[1]); !seen {
				return false
			}
		}
	}
	return true
}

// Still reports whether the raw picture is the rectified one already.
func (e Eye) Still() bool {
	return e.Rotation == Identity && e.Lens == Lens{Pinhole: e.Rectified}
}
