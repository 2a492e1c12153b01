package main

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/eval/trust"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
)

// The sets whose terms allow any use, and the scenes of theirs that no fit sees all the same.
var (
	fittedSets = []string{"mb", "drivingstereo", "tartanair"}
	keptOut    = []string{"mb2005-moebius", "mb2006-aloe", "mb2006-flowerpots", "mb2014-pipes", "drivingstereo-20180709161613272"}
)

// pair is a rectified pair with its true disparity, which is NaN where unknown.
type pair struct {
	Name        string
	Left, Right *image.Gray
	Truth       []float32
	Disparities int
	marks       *trust.Truth
}

func (p pair) fitted() bool {
	return !slices.Contains(keptOut, p.Name) && slices.ContainsFunc(fittedSets, func(set string) bool { return strings.HasPrefix(p.Name, set) })
}

// marked adds what is thin, too near and too far.
func (p pair) marked() pair {
	p.marks = trust.NewTruth(p.Truth, p.Left.Rect.Dx())
	p.Truth = p.marks.Disparity
	return p
}

// anyRange is most often that of a user who does not know the scene: at least 64, in steps of 16.
// Else it is tight, too short, or far too long.
func anyRange(rng *rand.Rand, truth []float32) int {
	needed := 0
	for _, d := range truth {
		if d > float32(needed) {
			needed = int(d) + 1
		}
	}
	usual := max(64, (needed/16+1)*16)
	return []int{usual, usual, usual, usual, usual - 16, usual - 32, needed + 1, 2 * usual}[rng.IntN(8)]
}

// readFittedScenes reads those of the folders stereo/NAME below each root that may be fitted on.
func readFittedScenes(roots []string) ([]pair, error) {
	pairs, err := readScenes(roots, pair.fitted)
	if err == nil && len(pairs) == 0 {
		err = fmt.Errorf("%q hold no stereo scene of the sets %q; docs/scenes.md says how to get them", roots, fittedSets)
	}
	return pairs, err
}

func readScenes(roots []string, wanted func(pair) bool) (pairs []pair, err error) {
	for _, root := range roots {
		folders, _ := filepath.Glob(filepath.Join(root, "stereo", "*"))
		for _, folder := range folders {
			p := pair{Name: filepath.Base(folder)}
			if !wanted(p) {
				continue
			}
			if p.Left, p.Right, err = imagefile.ReadPair(filepath.Join(folder, "left.png"), filepath.Join(folder, "right.png")); err != nil {
				return nil, err
			}
			truth, err := mapfile.Read(filepath.Join(folder, "disp.png"), mapfile.Disparity)
			if err != nil {
				return nil, err
			}
			p.Truth = truth.Values
			p = p.marked()
			pairs = append(pairs, p)
		}
	}
	return pairs, nil
}

// Pairs to fit on are cut to this size.
var cropSize = image.Pt(512, 320)

// makeCorpus varies the real pairs, adds rendered ones, and spoils some of both.
func makeCorpus(rng *rand.Rand, scenes []pair, variants, rendered int) (corpus []pair) {
	for _, p := range scenes {
		for range variants {
			corpus = append(corpus, withFaults(rng, warped(rng, p), max(1.5*rng.Float64()-0.6, 0)))
		}
	}
	for range rendered {
		corpus = append(corpus, withFaults(rng, render(rng, scene.Random, math.Exp2(between(rng, 3, 6.2))), rng.Float64()))
	}
	for range rendered / 3 {
		wall := render(rng, scene.RandomWall, between(rng, 24, 64))
		wall.Disparities = 64 + 16*rng.IntN(2)
		corpus = append(corpus, wall, withFaults(rng, wall, rng.Float64()))
	}
	for range len(corpus) / 10 {
		corpus = append(corpus, blinded(rng, corpus[rng.IntN(len(corpus))]))
	}
	for i, p := range corpus {
		corpus[i] = p.marked()
	}
	return corpus
}

func between(rng *rand.Rand, low, high float64) float64 { return low + (high-low)*rng.Float64() }

func render(rng *rand.Rand, random func(*rand.Rand, scene.Camera, float64) scene.Scene, nearest float64) pair {
	camera := scene.NewCamera(cropSize.X, cropSize.Y)
	camera.Focal *= between(rng, 0.8, 1.6)
	r := scene.New(random(rng, camera, nearest), camera)
	p := pair{Name: "rendered", Left: r.Gray(nil, scene.Shot{}), Truth: r.Truth(nil, 0).Disparity}
	p.Right, p.Disparities = r.Gray(nil, scene.Shot{Right: true}), min(anyRange(rng, p.Truth), 128)
	return p
}

// warped scales, crops and perhaps flips a pair. It also moves and shears the right picture, which adds
// a plane to the disparities.
func warped(rng *rand.Rand, p pair) pair {
	source := p.Left.Rect.Size()
	scale := min(math.Exp2(between(rng, -0.9, 0.5)), between(rng, 1, 1.2))
	size := image.Pt(min(cropSize.X, int(float64(source.X)*scale)), min(cropSize.Y, int(float64(source.Y)*scale)))
	left := max(between(rng, -0.5, 1), 0) * (float64(source.X)*scale - float64(size.X))
	top, flipped := rng.Float64()*(float64(source.Y)*scale-float64(size.Y)), rng.IntN(8) == 0
	at := func(x float64, y int) (float64, float64) {
		if flipped {
			y = size.Y - 1 - y
		}
		return (x+left+0.5)/scale - 0.5, (float64(y)+top+0.5)/scale - 0.5
	}
	shear := max(between(rng, -0.3, 0.15), 0)
	w := pair{Name: p.Name, Left: image.NewGray(image.Rectangle{Max: size}), Right: image.NewGray(image.Rectangle{Max: size}), Truth: make([]float32, size.X*size.Y)}
	var farthest float32 = math.MaxFloat32
	for i := range w.Truth {
		x, y := at(float64(i%size.X), i/size.X)
		w.Truth[i] = p.Truth[min(int(y+0.5), source.Y-1)*source.X+min(int(x+0.5), source.X-1)]*float32(scale) + float32(shear*float64(i/size.X))
		if w.Truth[i] < farthest {
			farthest = w.Truth[i]
		}
	}
	shift := -float64(farthest) * min(between(rng, -0.3, 1.3), 0.97)
	if strings.HasPrefix(p.Name, "drivingstereo") {
		shift = max(shift, 0) // their truth leaves out the distance
	}
	for i := range w.Truth {
		w.Truth[i] += float32(shift)
		x, y := at(float64(i%size.X), i/size.X)
		w.Left.Pix[i] = bilinear(p.Left, x, y)
		x, _ = at(float64(i%size.X)+shift+shear*float64(i/size.X), i/size.X)
		w.Right.Pix[i] = bilinear(p.Right, x, y)
		if x > float64(source.X) {
			w.Truth[i] = float32(math.NaN())
		}
	}
	w.Disparities = anyRange(rng, w.Truth)
	return w
}

func bilinear(img *image.Gray, x, y float64) uint8 {
	x, y = min(max(x, 0), float64(img.Rect.Dx())-1.001), min(max(y, 0), float64(img.Rect.Dy())-1.001)
	corner, u, v := img.Pix[int(y)*img.Stride+int(x):], x-math.Floor(x), y-math.Floor(y)
	row := func(pixels []uint8) float64 { return float64(pixels[0])*(1-u) + float64(pixels[1])*u }
	return uint8(row(corner)*(1-v) + row(corner[img.Stride:])*v + 0.5)
}

func withFaults(rng *rand.Rand, p pair, severity float64) pair {
	faults := scene.RandomFaults(rng, p.Left.Rect.Size(), severity)
	p.Left, p.Right = faults[0].Apply(rng, p.Left), faults[1].Apply(rng, p.Right)
	return p
}

// blind is the name of the pairs that blinded makes.
const blind = "blind"

// blinded returns a pair in which no disparity is right: the eyes are swapped, lenses are
// covered, or everything is too near.
func blinded(rng *rand.Rand, p pair) pair {
	cover := scene.Faults{Noise: max(between(rng, -2, 4), 0), Smear: between(rng, 0, 0.25)}
	grey := uint8(min(max(between(rng, -60, 315), 0), 255))
	covered := func(img *image.Gray) *image.Gray {
		return cover.Apply(rng, &image.Gray{Pix: slices.Repeat([]uint8{grey}, len(img.Pix)), Stride: img.Stride, Rect: img.Rect})
	}
	const beyond = 1000
	p.Name, p.Truth = blind, slices.Clone(p.Truth)
	if rng.IntN(2) == 0 {
		p.Disparities = 2 << rng.IntN(6)
	}
	switch rng.IntN(8) {
	case 0, 1:
		p.Left, p.Right = p.Right, p.Left
		for i, d := range p.Truth {
			p.Truth[i] = -d
		}
		return p
	case 2:
		p.Left = covered(p.Left)
	case 3:
		p.Right = covered(p.Right)
	case 4:
		cover.Noise = between(rng, 4, 80)
		p.Left, p.Right = covered(p.Left), covered(p.Right)
	case 5:
		// What is nearer than the range matches nowhere in it.
		shift := p.Disparities + 8 + rng.IntN(32)
		p.Right = &image.Gray{Pix: append(slices.Clone(p.Right.Pix[shift:]), p.Right.Pix[:shift]...), Stride: p.Right.Stride, Rect: p.Right.Rect}
	default:
		p.Left, p.Right = covered(p.Left), covered(p.Right)
	}
	p.Truth = slices.Repeat([]float32{-beyond}, len(p.Truth))
	return p
}
