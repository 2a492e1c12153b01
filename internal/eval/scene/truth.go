package scene

// Truth is what the centre of each pixel of the left eye really sees, in reading order.
type Truth struct {
	Width, Height int
	Disparity     []float32 // pixels; 0 for the sky
	U, V          []float32 // motion to the next frame in pixels, right and down
	Classes       []uint8
}

// Truth fills dst, or a new Truth if dst is nil, and returns it.
func (r *Renderer) Truth(dst *Truth, frame int) *Truth {
	c := &r.camera
	if n := c.Width * c.Height; dst == nil {
		dst = &Truth{c.Width, c.Height, make([]float32, n), make([]float32, n), make([]float32, n), make([]uint8, n)}
	}
	r.pose(Shot{Frame: frame})
	eyeStep := r.scene.Path.at(frame + 1).sub(r.scene.Path.at(frame))
	var (
		object *Object
		step   Vec
	)
	for y, seen := 0, r.rows[0]; y < c.Height; y++ {
		r.scan(seen, float64(y))
		for x, f := range seen.surface {
			i := y*c.Width + x
			dst.Disparity[i], dst.Classes[i] = float32(c.Focal*c.Baseline*seen.inverseDepth[x]), classOf(f)
			dst.U[i], dst.V[i] = 0, 0
			if f == nil {
				continue
			}
			if f.object != object {
				object, step = f.object, f.object.Path.at(frame+1).sub(f.object.Path.at(frame)).sub(eyeStep)
			}
			toX, toY := c.project(c.ray(float64(x), float64(y)).scale(1 / seen.inverseDepth[x]).add(step))
			dst.U[i], dst.V[i] = float32(toX-float64(x)), float32(toY-float64(y))
		}
	}
	return dst
}

// Scribbles returns class numbers along a sparse grid of strokes that keep clear of outlines, as a
// person would mark the picture, and 0 elsewhere.
func (t *Truth) Scribbles() []uint8 {
	marks := make([]uint8, len(t.Classes))
	spacing, thickness, margin := max(t.Height/8, 4), max(t.Height/160, 1), max(t.Width/200, 1)
	for y := margin; y < t.Height-margin; y++ {
		if (y+spacing/2)%spacing >= thickness {
			continue
		}
		for x := margin; x < t.Width-margin; x++ {
			i := y*t.Width + x
			class := t.Classes[i]
			if t.Classes[i-margin] == class && t.Classes[i+margin] == class &&
				t.Classes[i-margin*t.Width] == class && t.Classes[i+margin*t.Width] == class {
				marks[i] = class
			}
		}
	}
	return marks
}
