package lattice

import (
	"fmt"
	"image"
	"math"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

func find(t testing.TB, path string) Grid {
	t.Helper()
	picture, err := imagefile.ReadGray(path)
	if err != nil {
		t.Fatal(err)
	}
	return Find(picture)
}

func TestPublicChessboardsAreFoundWhole(t *testing.T) {
	for pattern, want := range map[string]int{"field/cases/boards-missed/pictures/*.jpg": 54, "data/calib/opencv-chessboards/*.jpg": 54,
		"data/calib/opencv-yaml-a/*.jpg": 88, "data/calib/ros-b/*.png": 48} {
		paths, _ := filepath.Glob(filepath.Join(shareddata.Path(t, filepath.Dir(pattern)), filepath.Base(pattern)))
		for _, path := range paths {
			if g := find(t, path); len(g.Whole().Points) != want || g.Marked() {
				t.Errorf("%s has %d corners, marked %v", path, len(g.Whole().Points), g.Marked())
			}
		}
	}
}

// OpenCV draws boards of several dictionaries. The second picture shows another part, upside down.
func TestMarkersTellWhichCornerIsWhich(t *testing.T) {
	folder := t.TempDir()
	peertest.Python(t, folder, `
a = cv2.aruco
for i, (name, side) in enumerate([(a.DICT_4X4_250, 0.75), (a.DICT_5X5_100, 0.7), (a.DICT_6X6_250, 0.8), (a.DICT_APRILTAG_36h11, 0.6), (a.DICT_4X4_100, 0.5)]):
    codes = a.getPredefinedDictionary(name)
    if hasattr(a, "CharucoBoard_create"):
        board = a.CharucoBoard_create(14, 10, 1, side, codes).draw((1680, 1200))
    else:
        board = a.CharucoBoard((14, 10), 1, side, codes).generateImage((1680, 1200))
    board = cv2.GaussianBlur(cv2.resize(board, (560, 400), interpolation=cv2.INTER_AREA), (0, 0), 0.7) // 2 + 40
    for eye, part in enumerate([board[:300, :400], board[:89:-1, :129:-1]]):
        cv2.imwrite(f"{i}-{eye}.png", np.clip(part + np.random.default_rng(eye).normal(0, 3, part.shape), 0, 255))`)
	for i := range 5 {
		first, second := find(t, filepath.Join(folder, fmt.Sprint(i, "-0.png"))), find(t, filepath.Join(folder, fmt.Sprint(i, "-1.png")))
		ways, shared := second.Numberings(first), 0
		if len(ways) != 1 {
			t.Fatalf("board %d has %d numberings", i, len(ways))
		}
		for cell, at := range ways[0].Points {
			if other, ok := first.Points[cell]; ok {
				if shared++; r2.Norm(r2.Sub(r2.Add(at, other), r2.Vec{X: 559, Y: 399})) > 0.3 || math.Abs(math.Remainder(other.X+0.5, 40)) > 0.2 {
					t.Errorf("board %d: %v is taken for %v", i, at, other)
				}
			}
		}
		if shared < 25 {
			t.Errorf("board %d shares only %d corners", i, shared)
		}
	}
}

func FuzzFind(f *testing.F) {
	f.Add([]byte{0, 255}, uint8(9), uint8(5))
	f.Add([]byte{0, 255, 255, 0, 9, 200, 30}, uint8(3), uint8(1))
	f.Fuzz(func(t *testing.T, greys []byte, side, pitch uint8) {
		picture, greys := image.NewGray(image.Rect(0, 0, 120, 100)), append(greys, 0)
		for i := range picture.Pix {
			picture.Pix[i] = greys[(i%120/(int(side)+1)+i/120/(int(side)+1)*int(pitch))%len(greys)]
		}
		g := Find(picture)
		for _, way := range append(g.Numberings(g), g.Whole()) {
			for _, at := range way.Points {
				if !(r2.Norm(at) < 200) {
					t.Fatalf("a corner is at %v", at)
				}
			}
		}
	})
}
