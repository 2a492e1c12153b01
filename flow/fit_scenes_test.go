package flow

import (
	"image"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/internal/format/mapfile"
)

// rightWithin is the error in pixels up to which a vector counts as right.
const rightWithin = 2

// A fitScene has no truth if no vector is right.
type fitScene struct {
	first, second *image.Gray
	u, v          []float32
	searchRange   int
}

// readFitScenes adds a blind pair for every so many scenes: a cut, a lens being covered, or blank frames
// whose brightness may change.
func readFitScenes(t *testing.T, root string) (scenes []fitScene) {
	const blindOneIn = 10
	folders, _ := filepath.Glob(filepath.Join(root, "*"))
	for _, folder := range folders {
		first, second, truth := readScene(t, folder)
		longest := float32(DefaultRange / 2)
		for i, u := range truth.U {
			if mapfile.Known(u) {
				longest = max(longest, u, -u, truth.V[i], -truth.V[i])
			}
		}
		scenes = append(scenes, fitScene{first, second, truth.U, truth.V, min(int(longest)+1, MaxRange)})
	}
	if len(scenes) == 0 {
		t.Fatalf("%s has no scenes", root)
	}
	for i := range len(scenes) / blindOneIn {
		blind := fitScene{first: scenes[i].first, second: scenes[i+1].second, searchRange: 16 << (i % 4)}
		covered := func(seed int) *image.Gray {
			noise := []float64{0, 1, 2, 4, 10, 30}[i/4%6]
			grey := []int{100, seed * 97 % 256}[min(i%3, 1)]
			return flat(float64(grey)).noisy(uint64(seed), noise).frame(blind.first.Rect.Dx(), blind.first.Rect.Dy())
		}
		if i%4 > 0 {
			blind.second = covered(2 * i)
		}
		if i%4 > 1 {
			blind.first = covered(2*i + 1)
		}
		scenes = append(scenes, blind)
	}
	return scenes
}

// An example is a pixel with what is true of its candidates, its own vector first.
type example struct {
	rivals      int
	inputs      [mostCandidates - 1][inputCount]int16
	loss, right [mostCandidates]float32
	speed       [mostCandidates]int16
	weight      float32
}

// judge compares a vector with the truth at four points of its pixel. The loss grows as the root of the
// error, so that hopeless pixels do not rule. Both results are NaN where the truth is unknown.
func (s *fitScene) judge(m *motion, x, y int, u, v int16) (loss, right float32) {
	side := 1 << m.halvings
	if s.u == nil {
		return 2, 0
	}
	var known float32
	for k := range 4 {
		if i := (y*side+side/4+k/2*side/2)*s.first.Rect.Dx() + x*side + side/4 + k%2*side/2; mapfile.Known(s.u[i]) {
			across, down := float64(u)/(1<<flowBits)-float64(s.u[i]), float64(v)/(1<<flowBits)-float64(s.v[i])
			miss := math.Sqrt(across*across + down*down)
			known, loss = known+1, loss+float32(math.Sqrt(miss+float64(side)/2))
			if miss <= max(rightWithin, float64(side)/2) {
				right++
			}
		}
	}
	return loss / known, right / known
}

// sample appends pixels from a few rows. It keeps most of those where the choice matters and few of the
// others, with weights that make up for it. With evenScenes, easy scenes weigh more, as errors are compared
// scene by scene.
func (s *fitScene) sample(examples []example, random *rand.Rand, m *motion, w *worker, evenScenes bool) []example {
	const bands = 8
	candidates, row, first := m.candidates(w), make([]example, m.width), len(examples)
	var squares, pixels float32
	for band := range bands {
		top := band*m.height/bands + random.IntN(m.height/bands-1)
		m.startWindows(w, candidates, top)
		for y := top; y < top+max(m.halvings-1, 1); y++ {
			m.describeOwn(w, candidates, y)
			for i, c := range candidates {
				if i > 0 {
					m.describeRival(w, candidates, i, y)
				}
				u, v := c.rows(y)
				for x := range row {
					row[x].loss[i], row[x].right[i] = s.judge(m, x, y, u[x], v[x])
					row[x].speed[i] = halfDistance(u[x], v[x], 0, 0)
					for k := 0; k < inputCount && i > 0; k++ {
						row[x].inputs[i-1][k] = w.inputs[k*w.network.Stride+x]
					}
				}
			}
			for _, e := range row {
				if losses := e.loss[:len(candidates)]; !math.IsNaN(float64(losses[0])) {
					squares, pixels = squares+losses[0]*losses[0], pixels+1
					kept := min(1, 0.1+0.2*(1-e.right[0])+slices.Max(losses)-slices.Min(losses))
					if e.rivals, e.weight = len(losses)-1, 1/kept; random.Float32() < kept {
						examples = append(examples, e)
					}
				}
			}
		}
	}
	for i := first; evenScenes && i < len(examples); i++ {
		examples[i].weight /= float32(math.Sqrt(float64(squares / pixels)))
	}
	return examples
}
