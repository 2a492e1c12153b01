package cloud

import (
	"io"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/internal/format/atomicfile"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/sink"
)

func TestOpenCVReadsThePointsOfItsOwnReprojection(t *testing.T) {
	const width, height = 120, 50
	m := &sink.Map{Width: width, Height: height, Camera: &sink.Camera{Focal: 100, Cx: 55.5, Cy: 20}}
	m.Views[0] = sink.View{Width: width, Height: height, Channels: 4}
	for i := range width * height {
		m.Depth = append(m.Depth, 1+float32(i%7))
		m.Views[0].Pix = append(m.Views[0].Pix, uint8(i), 20, 30, 255)
	}
	m.Depth[0], m.Depth[1] = float32(math.NaN()), float32(math.Inf(1))
	folder := t.TempDir()
	if err := atomicfile.Write(filepath.Join(folder, "cloud.ply"), func(w io.Writer) error { return EncodePLY(w, m) }); err != nil {
		t.Fatal(err)
	}
	peertest.Python(t, folder, `
points, colours, _ = cv2.viz.readCloud("cloud.ply")
index = np.arange(120 * 50).reshape(50, 120)
Q = np.array([[1, 0, 0, -55.5], [0, 1, 0, -20], [0, 0, 0, 100], [0, 0, 1, 0]])
expected = cv2.reprojectImageTo3D(np.float32(100 / (1 + index % 7)), Q)
np.testing.assert_allclose(points[0], expected.reshape(-1, 3)[2:], atol=1e-5)
np.testing.assert_array_equal(colours[0], [[i % 256, 20, 30] for i in index.flat[2:]])
`)
}

func TestGreyViewAtEveryOtherPixel(t *testing.T) {
	m := &sink.Map{Width: 3, Height: 2, Depth: []float32{2, 2, 4, 2, 2, 2}, Camera: &sink.Camera{Focal: 2, Cx: 1, Cy: 1}}
	m.Views[0] = sink.View{Width: 3, Height: 2, Channels: 1, Pix: []uint8{7, 8, 9, 1, 2, 3}}
	if got := slices.Collect(Points(m, 2)); !slices.Equal(got, []Point{{-1, -1, 2, 7, 7, 7}, {2, -2, 4, 9, 9, 9}}) {
		t.Errorf("got %v", got)
	}
}
