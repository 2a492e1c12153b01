package scene

import (
	"image/color"
	"math"
)

// The classes of the courtyard, numbered as scribbles are.
const (
	ClassSky = iota + 1
	ClassGround
	ClassWall
	ClassCrate
	ClassBall
	ClassPole
)

// ClassNames names the classes from ClassSky on.
func ClassNames() []string { return []string{"sky", "ground", "wall", "crate", "ball", "pole"} }

// Period is the number of frames after which the courtyard repeats itself.
const Period = 240

// Disparities returns a search range that covers the courtyard in every frame: 64 at 640×480.
func (c Camera) Disparities() int { return (max(c.Width/10, c.Height/13, 1) + 15) / 16 * 16 }

// FlowRange returns a bound in pixels on the courtyard's motion between frames: 16 at 640×480.
func (c Camera) FlowRange() int { return max(c.Width/40, c.Height/30, 4) }

// Courtyard returns the built-in scene: crates, poles and moving balls between brick walls, seen by
// a swaying camera.
func Courtyard() Scene {
	const ground = 0.8
	bricks := Texture{Pattern: Bricks, Color: color.RGBA{178, 98, 78, 255}, Size: 3.6}
	wall := func(from, to Vec, height float64) Object {
		return Object{Shape: Plane(from.add(Vec{Y: ground - height}), to.sub(from), Vec{Y: height}), Texture: bricks, Class: ClassWall}
	}
	crate := func(x, z, side, above, yaw float64) Object {
		return Object{
			Shape:   Box(Vec{x, ground - above - side/2, z}, Vec{side, side, side}, yaw),
			Texture: Texture{Pattern: Planks, Color: color.RGBA{214, 168, 92, 255}, Size: 1.8}, Class: ClassCrate,
		}
	}
	pole := func(x, z, diameter, height float64) Object {
		return Object{
			Shape:   Pole(Vec{x, ground - height/2, z}, diameter, height),
			Texture: Texture{Color: color.RGBA{72, 150, 96, 255}, Size: 2}, Class: ClassPole,
		}
	}
	ball := func(x, z, diameter float64, path Path) Object {
		return Object{
			Shape:   Ball(Vec{x, ground - diameter/2, z}, diameter),
			Texture: Texture{Color: color.RGBA{56, 104, 214, 255}, Contrast: 1.2, Size: 1.4}, Class: ClassBall, Path: path,
		}
	}
	return Scene{
		Path: func(frame float64) Vec { return Vec{0.3 * wave(frame, 1, 0), 0, 0.15 * wave(frame, 2, 0)} },
		Objects: []Object{
			ball(-0.1, 2.1, 0.46, func(frame float64) Vec {
				return Vec{0.4 * wave(frame, 3, 0), -0.3 - 0.3*wave(frame, 5, 0.1), 0.15 * wave(frame, 3, 0.25)}
			}),
			ball(0.2, 4.6, 0.7, func(frame float64) Vec { return Vec{X: 0.55 * wave(frame, 2, 0.15)} }),
			crate(-1.15, 2.9, 0.7, 0, 0.5), crate(-1.15, 2.92, 0.46, 0.7, 0.15),
			crate(1.15, 2.5, 0.5, 0, -0.35), crate(1.9, 5.4, 1, 0, 0.3), crate(1.85, 5.4, 0.7, 1, -0.4),
			pole(0.85, 3.4, 0.12, 2), pole(-0.55, 3.8, 0.06, 1.9), pole(-1.5, 6, 0.2, 2.9),
			wall(Vec{X: -2.8, Z: 1}, Vec{X: -2.8, Z: 8}, 3.6),
			wall(Vec{X: 3.2, Z: 1}, Vec{X: 3.2, Z: 8}, 3.6),
			wall(Vec{X: -2.8, Z: 8}, Vec{X: 3.2, Z: 8}, 3.6),
			{
				Shape:   Plane(Vec{-2.8, ground, 0.2}, Vec{X: 6}, Vec{Z: 7.8}),
				Texture: Texture{Pattern: Tiles, Color: color.RGBA{140, 140, 136, 255}, Size: 3.2}, Class: ClassGround,
			},
			{
				Shape:   Wall(40),
				Texture: Texture{Color: color.RGBA{176, 206, 240, 255}, Contrast: 0.3, Size: 110}, Class: ClassSky,
			},
		},
	}
}

// wave swings between -1 and 1 a whole number of times in a Period; phase is in cycles.
func wave(frame, cycles, phase float64) float64 {
	return math.Sin(2 * math.Pi * (cycles*frame/Period + phase))
}
