package scene

import (
	"image/color"
	"math"
	"math/rand/v2"
)

// Random returns a room or a yard with clutter in it, of which a good part is hard to match: blank,
// faint, thin or repeated. Things stand at disparities of up to about nearest pixels.
func Random(rng *rand.Rand, camera Camera, nearest float64) Scene {
	g := generator{rng, camera, camera.Focal * camera.Baseline / nearest}
	near := g.near
	floor := near * g.between(0.2, 0.7) * float64(camera.Height) / camera.Focal
	depth, halfWidth := near*g.logBetween(1.3, 12), near*g.logBetween(0.5, 4)
	height := floor + near*g.logBetween(0.1, 3)

	var flat []Object
	add := func(shape Shape, distance float64) {
		flat = append(flat, Object{Shape: shape, Texture: g.texture(distance)})
	}
	add(Plane(Vec{-40 * depth, floor, -depth}, Vec{X: 80 * depth}, Vec{Z: 40 * depth}), 2*near)
	indoors := rng.IntN(2) == 0
	if indoors {
		height += depth / 4
		add(Plane(Vec{-4 * depth, floor - height, -depth}, Vec{X: 8 * depth}, Vec{Z: 4 * depth}), depth/2)
	}
	if indoors || rng.IntN(3) > 0 {
		add(Plane(Vec{-4 * depth, floor - height, depth}, Vec{X: 8 * depth}, Vec{Y: height}), depth)
		for range rng.IntN(6) {
			corner := Vec{depth * g.between(-0.7, 0.5), floor - height*g.between(0.2, 1), depth * 0.997}
			add(Plane(corner, Vec{X: depth * g.between(0.05, 0.4)}, Vec{Y: depth * g.between(0.05, 0.4)}), depth)
		}
	}
	for _, side := range []float64{-1, 1} {
		for z := near; z < depth && rng.IntN(4) > 0; z *= 2 {
			add(Plane(Vec{side * halfWidth, floor - height, z}, Vec{Z: z}, Vec{Y: height}), z)
		}
	}
	// The camera stands askew, and only upright cylinders do not show it.
	yaw, pitch, roll := g.between(-0.5, 0.5), 0.15*rng.NormFloat64(), 0.04*rng.NormFloat64()
	var s Scene
	for _, object := range flat {
		object.Shape = object.Shape.turned(yaw, pitch, roll)
		s.Objects = append(s.Objects, object)
	}
	for range 1 + rng.IntN(14) {
		z := near * g.logBetween(1, depth/near)
		foot := Vec{z * g.between(-0.6, 0.6) * float64(camera.Width) / camera.Focal, floor, z}
		s.Objects = append(s.Objects, Object{Shape: g.clutter(foot).turned(0, pitch, roll), Texture: g.texture(z)})
	}
	return s
}

// RandomWall returns a wall that fills the view, and a few panels and poles before it. Many are striped
// or blank, some look like the wall, and some are far nearer than nearest.
func RandomWall(rng *rand.Rand, camera Camera, nearest float64) (s Scene) {
	g := generator{rng, camera, camera.Focal * camera.Baseline / nearest}
	askew := max(g.between(-0.08, 0.1), 0) // seen squarely, stripes match equally well at several disparities
	add := func(corner, size Vec, patterns ...Pattern) {
		texture := g.texture(corner.Z)
		texture.Pattern, texture.Contrast = patterns[rng.IntN(len(patterns))], g.between(0.2, 1.2)
		if rng.IntN(2) == 0 && len(s.Objects) > 0 && texture.Pattern == Rough {
			texture.Color = s.Objects[0].Texture.Color
		}
		shape := Plane(corner, Vec{X: size.X}, Vec{Y: size.Y}).turned(askew*rng.NormFloat64(), askew*rng.NormFloat64(), askew/2*rng.NormFloat64())
		s.Objects = append(s.Objects, Object{Shape: shape, Texture: texture})
	}
	depth := g.near * g.logBetween(1, 3)
	if rng.IntN(2) == 0 {
		depth = g.near * g.logBetween(1, 10)
	}
	patterns, behind, panels := []Pattern{Stripes, Stripes, Bars, Rough, Rough, Rough, Bricks}, depth, 1+rng.IntN(4)
	if rng.IntN(6) == 0 { // the sky
		patterns, behind, panels = []Pattern{Blank}, depth*g.logBetween(1, 5), rng.IntN(2)
	}
	add(Vec{-2 * behind, -2 * behind, behind}, Vec{X: 4 * behind, Y: 4 * behind}, patterns...)
	place := func(z float64) Vec { return Vec{g.between(-0.8, 0.5), g.between(-0.5, 0.1), 1}.scale(z) }
	for range panels {
		z := g.logBetween(g.near, depth)
		add(place(z), Vec{X: g.between(0.05, 0.5), Y: g.between(0.15, 0.6)}.scale(z), Stripes, Bars, Louvres, Blank, Blank, Blank, Blank, Blank, Blank, Rough)
	}
	for range rng.IntN(3) {
		z := g.near * g.between(0.3, 0.6)
		add(place(z), Vec{X: g.between(0.05, 0.25), Y: g.between(0.1, 0.4)}.scale(z), Rough, Rough, Bricks)
	}
	for range rng.IntN(10) {
		z := g.logBetween(g.near, depth)
		add(place(z), Vec{X: g.logBetween(3, 20) / camera.Focal, Y: g.between(0.3, 1)}.scale(z), Blank, Rough)
	}
	return s
}

type generator struct {
	*rand.Rand
	camera Camera
	near   float64 // metres
}

func (g generator) between(low, high float64) float64 { return lerp(low, high, g.Float64()) }

func (g generator) logBetween(low, high float64) float64 {
	return math.Exp(g.between(math.Log(low), math.Log(high)))
}

// texture has a scale that suits a surface at that distance.
func (g generator) texture(distance float64) Texture {
	patterns := []Pattern{Rough, Rough, Rough, Rough, Blank, Blank, Stripes, Bricks, Tiles, Planks, Bars, Bars, Louvres, Louvres, Posters, Posters, Posters, Stains, Stains, Stains}
	grey := uint8(g.between(20, 230))
	return Texture{
		Pattern: patterns[g.IntN(len(patterns))], Color: color.RGBA{grey, grey, grey, 255}, Contrast: g.logBetween(0.03, 1.5),
		Size: textureSide * distance / g.camera.Focal * g.logBetween(0.25, 2.5),
	}
}

// clutter returns something that stands at foot, or hangs above it.
func (g generator) clutter(foot Vec) (shape Shape) {
	pixels := func(low, high float64) float64 { return g.logBetween(low, high) * foot.Z / g.camera.Focal }
	above := func(height float64) Vec { return foot.sub(Vec{Y: height}) }
	tall := pixels(60, 400)
	switch g.IntN(8) {
	case 0, 1, 2:
		size := Vec{pixels(25, 300), pixels(25, 300), pixels(10, 200)}
		return Box(above(size.Y/2).add(Vec{Z: size.Z / 2}), size, g.between(-0.8, 0.8))
	case 3:
		return Pole(above(tall/2), pixels(4, 60), tall)
	case 4: // a fence
		width, period := pixels(2, 10), pixels(12, 50)
		slope := g.between(-1, 1)
		for i := range 3 + g.IntN(14) {
			shape = append(shape, Plane(above(tall).add(Vec{1, 0, math.Abs(slope)}.scale(float64(i)*period)), Vec{X: width}, Vec{Y: tall})...)
		}
		return shape
	case 5: // sticks at any angle
		for range 1 + g.IntN(4) {
			sin, cos := math.Sincos(g.between(-1.6, 1.6))
			shape = append(shape, Plane(above(tall*g.Float64()), Vec{cos, sin, 0}.scale(pixels(3, 16)), Vec{sin, -cos, g.between(-0.1, 0.5)}.scale(pixels(60, 300)))...)
		}
		return shape
	case 6: // a bush
		radius := pixels(20, 90)
		for range 30 {
			shape = append(shape, Ball(above(radius+tall/4).add(Vec{g.NormFloat64(), g.NormFloat64(), g.NormFloat64()}.scale(radius/2)), pixels(5, 40))...)
		}
		return shape
	default:
		diameter := pixels(20, 200)
		return Ball(above(diameter/2+tall*max(g.between(-1, 0.6), 0)).add(Vec{Z: diameter / 2}), diameter)
	}
}

// turned rotates a shape about the eye: about y, then x, then z, by radians.
func (s Shape) turned(yaw, pitch, roll float64) Shape {
	rotate := func(a, b *float64, angle float64) {
		sin, cos := math.Sincos(angle)
		*a, *b = cos**a-sin**b, sin**a+cos**b
	}
	turned := append(Shape(nil), s...)
	for i := range turned {
		for _, v := range []*Vec{&turned[i].origin, &turned[i].across, &turned[i].down} {
			rotate(&v.Z, &v.X, yaw)
			rotate(&v.Y, &v.Z, pitch)
			rotate(&v.X, &v.Y, roll)
		}
	}
	return turned
}
