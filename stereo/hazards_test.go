package stereo_test

import (
	"fmt"
	"image"
	"image/color"

	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/stereo"
)

var smallCamera = scene.NewCamera(320, 240)

// A view is a rendered pair with its true disparities.
type view struct {
	name        string
	left, right *image.Gray
	truth       []float32
}

func render(name string, noise float64, objects ...scene.Object) view {
	r := scene.New(scene.Scene{Objects: objects}, smallCamera)
	return view{
		fmt.Sprintf("%s, noise %v", name, noise),
		r.Gray(nil, scene.Shot{Noise: noise}), r.Gray(nil, scene.Shot{Noise: noise, Right: true}), r.Truth(nil, 0).Disparity,
	}
}

func wall(disparity float64, texture scene.Texture) scene.Object {
	return scene.Object{Shape: scene.Wall(smallCamera.Point(0, 0, disparity).Z), Texture: texture}
}

// panel faces the camera and covers the given pixels.
func panel(x, y, width, height, disparity float64, texture scene.Texture) scene.Object {
	a, b := smallCamera.Point(x-0.5, y-0.5, disparity), smallCamera.Point(x+width-0.5, y+height-0.5, disparity)
	return scene.Object{Shape: scene.Plane(a, scene.Vec{X: b.X - a.X}, scene.Vec{Y: b.Y - a.Y}), Texture: texture}
}

// stripes repeat after so many pixels on a surface at the given disparity.
func stripes(period, disparity float64) scene.Texture {
	return scene.Texture{Pattern: scene.Stripes, Size: 32 * period * smallCamera.Baseline / disparity}
}

// hazards are scenes in which matching is ambiguous.
func hazards() (views []view) {
	blank, faint := scene.Texture{Pattern: scene.Blank, Color: color.RGBA{200, 200, 200, 255}}, scene.Texture{Contrast: 0.05}
	for _, noise := range []float64{0, 1, 3, 8} {
		views = append(views,
			render("blank wall", noise, wall(20, blank)),
			render("blank panel", noise, wall(9, scene.Texture{}), panel(90, 40, 180, 160, 30, blank)),
			render("crate before a blank wall", noise, wall(6, blank), panel(130, 90, 70, 70, 40, scene.Texture{})),
			render("faint wall", noise, wall(14.4, faint)),
			render("sky", noise, scene.Object{Shape: scene.Floor(0.4)}, panel(100, 60, 30, 100, 12, scene.Texture{})),
			render("striped wall", noise, wall(17, stripes(10, 17))),
			// At the left border the true match is out of view, and a farther stripe fits perfectly.
			render("near striped wall", noise, wall(40, stripes(13.5, 40))),
			render("near wall of wide stripes", noise, wall(50, stripes(24, 50))),
			render("striped panel", noise, wall(5, scene.Texture{}), panel(90, 40, 180, 160, 11, stripes(13.5, 11))),
		)
	}
	return views
}

// misjudged returns the shares of all pixels that are valid but too near or too far by over 2 px. It
// leaves out those within a cell and a half of a depth edge.
func (v view) misjudged(out *stereo.Map) (near, far float64) {
	const margin = 6
	share := 1 / float64(len(v.truth))
	for i, d := range out.Disparity {
		if out.Confidence[i] == 0 || d <= v.truth[i]+2 && d >= v.truth[i]-2 {
			continue
		}
		least, most := v.truth[i], v.truth[i]
		for k := range 9 {
			x, y := min(max(i%out.Width+(k%3-1)*margin, 0), out.Width-1), min(max(i/out.Width+(k/3-1)*margin, 0), out.Height-1)
			least, most = min(least, v.truth[y*out.Width+x]), max(most, v.truth[y*out.Width+x])
		}
		if d > most+2 {
			near += share
		} else if d < least-2 {
			far += share
		}
	}
	return near, far
}

const poleDisparity = 37.3

// poles stand at each position within a cell, textured and plain.
func poles(width int) (views []view) {
	dark := scene.Texture{Pattern: scene.Blank, Color: color.RGBA{50, 50, 50, 255}}
	for name, look := range map[string][2]scene.Texture{
		"rough pole": {{Size: 0.5, Color: color.RGBA{170, 170, 170, 255}}, {}}, "dark pole": {dark, {}},
		"dark pole, blank wall": {dark, {Pattern: scene.Blank}}, "dark pole, bricks": {dark, {Pattern: scene.Bricks}},
	} {
		objects := []scene.Object{wall(8, look[1])}
		if look[1].Pattern == scene.Bricks {
			objects[0] = wall(27, look[1])
		}
		for i := range 4 {
			objects = append(objects, panel(float64(64+65*i), -1, float64(width), 242, poleDisparity, look[0]))
		}
		views = append(views, render(name, 1, objects...))
	}
	return views
}

// rowsFound returns for each pole the share of rows in which a valid pixel of it has its disparity.
func rowsFound(out *stereo.Map, width int) (found [4]float64) {
	for pole := range found {
		for y := range out.Height {
			for i := y*out.Width + 64 + 65*pole; i < y*out.Width+64+width+65*pole; i++ {
				if d := out.Disparity[i]; out.Confidence[i] > 0 && d > poleDisparity-1 && d < poleDisparity+1 {
					found[pole] += 1 / float64(out.Height)
					break
				}
			}
		}
	}
	return found
}
