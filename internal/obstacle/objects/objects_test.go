package objects

import (
	"encoding/json"
	"image"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/sink"
)

var size = image.Pt(203, 101)

// showing returns a map of class 1 with boxes of class 2.
func showing(boxes ...image.Rectangle) *sink.Map {
	m := &sink.Map{Width: size.X, Height: size.Y, Labels: slices.Repeat([]uint8{1}, size.X*size.Y), Classes: []sink.Class{{Number: 1}, {Number: 2, Name: "box"}, {Number: 3}}}
	for i := range m.Labels {
		if slices.ContainsFunc(boxes, image.Pt(i%size.X, i/size.X).In) {
			m.Labels[i] = 2
		}
	}
	return m
}

func TestObjectsAreOpenCVsComponents(t *testing.T) {
	random, m := rand.New(rand.NewPCG(1, 1)), showing()
	for range 4000 {
		at, label := random.IntN(len(m.Labels)), uint8(1+random.IntN(3))
		for i := at; i < min(at+random.IntN(20), len(m.Labels)); i++ {
			m.Labels[i] = label
		}
	}
	NewFinder(size, []config.Polygon{{{0.25, 0}, {0.5, 0}, {0.5, 0.5}, {0.25, 0.5}}}, 5).Measure(m)
	text, err := json.Marshal(m)
	folder := t.TempDir()
	if err != nil || os.WriteFile(filepath.Join(folder, "map.json"), text, 0o600) != nil {
		t.Fatal(err)
	}
	peertest.Python(t, folder, `
import base64, json
m = json.load(open("map.json"))
labels = np.frombuffer(base64.b64decode(m["Labels"]), np.uint8).reshape(101, 203).copy()
labels[:50, 51:101] = 0
want = []
for c in m["Classes"]:
    assert c["area_px"] == (labels == c["number"]).sum()
    _, _, stats, centres = cv2.connectedComponentsWithStats((labels == c["number"]).astype(np.uint8), connectivity=8)
    want += [(c["number"], *s, *(p + 0.5)) for s, p in zip(stats[1:], centres[1:]) if s[4] >= 5]
got = [(o["class"], *o["box"].values(), o["area_px"], *o["center"]) for o in m["Objects"]]
assert len(want) > 100 and np.allclose(sorted(got), sorted(want), atol=0.006)
`)
}

func TestNumbersLast(t *testing.T) {
	f, numbers := NewFinder(size, nil, 1), map[int]uint64{}
	for frame := range 22 {
		// Told apart by their areas: two that pass close by each other, of which one hides for a while, and one that comes late.
		boxes := []image.Rectangle{image.Rect(0, 20, 10, 30).Add(image.Pt(8*frame, 0))}
		if frame < 14 || frame > 18 {
			boxes = append(boxes, image.Rect(190, 32, 201, 42).Sub(image.Pt(8*frame, 0)))
		}
		if frame > 15 {
			boxes = append(boxes, image.Rect(150, 80, 162, 90))
		}
		m := showing(boxes...)
		f.Measure(m)
		for _, o := range m.Objects[1:] {
			if numbers[o.Area] == 0 {
				numbers[o.Area] = o.ID
			}
			if o.ID != numbers[o.Area] || o.Name != "box" {
				t.Fatalf("in frame %d, %+v should have the number %d", frame, o, numbers[o.Area])
			}
		}
	}
	if numbers[110] != 2 || numbers[100] != 3 || numbers[120] != 4 {
		t.Errorf("the numbers are %v", numbers)
	}
}

func TestTheLargestOfTooManyAreKept(t *testing.T) {
	m, f := showing(image.Rect(100, 50, 120, 70)), NewFinder(size, nil, 1)
	for i := range m.Labels {
		if i%size.X%2 == 0 && i/size.X%2 == 0 && i/size.X < 40 {
			m.Labels[i] = 3
		}
	}
	if f.Measure(m); len(m.Objects) != Most || m.Objects[1].Area != 400 || m.Classes[2].Area != 102*20 {
		t.Errorf("got %d objects, and the classes %v", len(m.Objects), m.Classes)
	}
}
