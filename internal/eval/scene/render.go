package scene

import (
	"cmp"
	"image"
	"math"
)

// Shot says which picture to take, and with what faults. The zero value is a perfect picture from
// the left eye in frame 0.
type Shot struct {
	Frame    int
	Right    bool
	Gain     float64 // exposure; 0 takes 1
	Noise    float64 // standard deviation in grey levels, new in each frame and eye
	RowShift float64 // pixels by which the picture is too low
}

// Renderer draws one scene with one camera, allocating nothing after New. It is not safe for
// concurrent use; to draw both eyes at once, make two.
type Renderer struct {
	scene    Scene
	camera   Camera
	surfaces []surface
	onRow    []*surface
	rows     [3]row // above, at and below the row being drawn
}

// row holds what the centre of each pixel sees: nil is the sky.
type row struct {
	surface      []*surface
	inverseDepth []float64
}

// New returns a renderer of pictures of the camera's size.
func New(scene Scene, camera Camera) *Renderer {
	r := &Renderer{scene: scene, camera: camera}
	for i := range scene.Objects {
		object := &scene.Objects[i]
		for range object.Shape {
			r.surfaces = append(r.surfaces, surface{object: object, paint: newPaint(object.Texture, i)})
		}
	}
	r.onRow = make([]*surface, 0, len(r.surfaces))
	for i := range r.rows {
		r.rows[i] = row{make([]*surface, camera.Width), make([]float64, camera.Width)}
	}
	return r
}

// Gray draws a grey picture into dst, or into a new image if dst is nil, and returns it.
func (r *Renderer) Gray(dst *image.Gray, shot Shot) *image.Gray {
	if dst == nil {
		dst = image.NewGray(image.Rect(0, 0, r.camera.Width, r.camera.Height))
	}
	r.draw(shot, func(x, y int, c Vec) {
		dst.Pix[y*dst.Stride+x] = shot.expose(c.dot(Vec{0.299, 0.587, 0.114}), x, y)
	})
	return dst
}

// Color draws a colour picture into dst, or into a new image if dst is nil, and returns it.
func (r *Renderer) Color(dst *image.RGBA, shot Shot) *image.RGBA {
	if dst == nil {
		dst = image.NewRGBA(image.Rect(0, 0, r.camera.Width, r.camera.Height))
	}
	r.draw(shot, func(x, y int, c Vec) {
		p := dst.Pix[y*dst.Stride+4*x:][:4]
		p[0], p[1], p[2], p[3] = shot.expose(c.X, 3*x, y), shot.expose(c.Y, 3*x+1, y), shot.expose(c.Z, 3*x+2, y), 255
	})
	return dst
}

// Pair returns new, perfect grey pictures of both eyes.
func (r *Renderer) Pair(frame int) (left, right *image.Gray) {
	return r.Gray(nil, Shot{Frame: frame}), r.Gray(nil, Shot{Frame: frame, Right: true})
}

func (s *Shot) expose(light float64, x, y int) uint8 {
	if s.Gain != 0 {
		light *= s.Gain
	}
	if s.Noise != 0 {
		seed := 2 * s.Frame
		if s.Right {
			seed++
		}
		// The sum of four uniform numbers is close to normal.
		h := hash(x, y, seed)
		light += s.Noise * math.Sqrt(3) * (float64(h&0xffff+h>>16&0xffff+h>>32&0xffff+h>>48)/0xffff - 2)
	}
	return uint8(min(max(int(light+0.5), 0), 255))
}

// pose places every surface in front of the eye.
func (r *Renderer) pose(shot Shot) {
	eye := r.scene.Path.at(shot.Frame)
	if shot.Right {
		eye.X += r.camera.Baseline
	}
	next := r.surfaces
	for _, object := range r.scene.Objects {
		offset := object.Path.at(shot.Frame).sub(eye)
		for _, p := range object.Shape {
			next[0].place(p, offset, &r.camera)
			next = next[1:]
		}
	}
}

// scan finds the nearest surface along a row of the picture.
func (r *Renderer) scan(into row, y float64) {
	clear(into.surface)
	clear(into.inverseDepth)
	start, pixel, width := r.camera.ray(0, y), 1/r.camera.Focal, float64(r.camera.Width)
	for i := range r.surfaces {
		f := &r.surfaces[i]
		if y < f.top || y > f.bottom {
			continue
		}
		for x, end := int(min(max(f.left, 0), width)), int(min(max(f.right+1, 0), width)); x < end; x++ {
			if w := f.hit(start.X+float64(x)*pixel, start.Y, into.inverseDepth[x]); w > into.inverseDepth[x] {
				into.surface[x], into.inverseDepth[x] = f, w
			}
		}
	}
}

// draw shades each pixel once, since textures are filtered already, and supersamples only outlines.
func (r *Renderer) draw(shot Shot, put func(x, y int, c Vec)) {
	r.pose(shot)
	above, here, below := r.rows[0], r.rows[1], r.rows[2]
	r.scan(here, -1-shot.RowShift)
	r.scan(below, -shot.RowShift)
	pixel, last := 1/r.camera.Focal, r.camera.Width-1
	for y := range r.camera.Height {
		level := float64(y) - shot.RowShift
		above, here, below = here, below, above
		r.scan(below, level+1)
		r.gather(level)
		start := r.camera.ray(0, level)
		for x, f := range here.surface {
			if above.surface[x] != f || below.surface[x] != f || here.surface[max(x-1, 0)] != f || here.surface[min(x+1, last)] != f {
				put(x, y, r.supersample(float64(x), level))
			} else {
				put(x, y, colorOf(f, Vec{start.X + float64(x)*pixel, start.Y, 1}, here.inverseDepth[x], pixel))
			}
		}
	}
}

// gather lists the surfaces that may touch a row.
func (r *Renderer) gather(y float64) {
	r.onRow = r.onRow[:0]
	for i := range r.surfaces {
		if f := &r.surfaces[i]; y+1 >= f.top && y-1 <= f.bottom {
			r.onRow = append(r.onRow, f)
		}
	}
}

// supersample averages a lattice whose points all differ in both x and y.
func (r *Renderer) supersample(x, y float64) (sum Vec) {
	const samples = 8
	for i := range samples {
		ray := r.camera.ray(x+(float64(i)+0.5)/samples-0.5, y+(float64((3*i+1)%samples)+0.5)/samples-0.5)
		var nearest *surface
		inverseDepth := 0.0
		for _, f := range r.onRow {
			if x+1 < f.left || x-1 > f.right {
				continue
			}
			if w := f.hit(ray.X, ray.Y, inverseDepth); w > inverseDepth {
				nearest, inverseDepth = f, w
			}
		}
		sum = sum.add(colorOf(nearest, ray, inverseDepth, 1/r.camera.Focal))
	}
	return sum.scale(1.0 / samples)
}

func colorOf(f *surface, ray Vec, inverseDepth, pixel float64) Vec {
	if f == nil {
		return Vec{190, 214, 238}.add(Vec{130, 90, 30}.scale(max(ray.Y, -1)))
	}
	return f.paint.color.scale(f.shade(ray, 1/inverseDepth, pixel))
}

func classOf(f *surface) uint8 {
	if f == nil {
		return ClassSky
	}
	return cmp.Or(f.object.Class, ClassWall)
}
