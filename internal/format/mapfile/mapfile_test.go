package mapfile

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/peertest"
)

var samples = []Map{
	{Kind: Disparity, Width: 2, Height: 2, Values: []float32{0.25, 255.5, infinity, 7}},
	{Kind: Depth, Width: 2, Height: 2, Values: []float32{0.5, 65, nan, 2}},
	{Kind: Flow, Width: 2, Height: 2, U: []float32{0, -511.5, nan, 3}, V: []float32{1.25, 2, nan, -4}},
	{Kind: Labels, Width: 2, Height: 2, Labels: []uint8{0, 1, 64, 255}},
}

func TestEveryFormatReadsBackHereAndInOpenCV(t *testing.T) {
	folder := t.TempDir()
	for _, m := range samples {
		for _, ending := range m.Kind.Endings() {
			path := filepath.Join(folder, string(m.Kind)+ending)
			if err := m.Write(path); err != nil {
				t.Fatal(err)
			}
			if back, err := Read(path, m.Kind); fmt.Sprint(back) != fmt.Sprint(m) {
				t.Errorf("%s gave %v, %v", path, back, err)
			}
		}
	}
	peertest.Python(t, folder, `
same, read, nan = np.testing.assert_array_equal, lambda name: cv2.imread(name, -1), np.nan
for got in read("disparity.pfm"), np.load("disparity.npy"): same(got, [[.25, 255.5], [np.inf, 7]])
for got in read("depth.pfm"), np.load("depth.npy"): same(got, [[.5, 65], [nan, 2]])
for got in read("labels.png"), np.load("labels.npy"): same(got, [[0, 1], [64, 255]])
same(read("disparity.png"), [[64, 65408], [0, 1792]])
same(read("depth.png"), [[500, 65000], [0, 2000]])
same(np.load("flow.npy"), [[[0, 1.25], [-511.5, 2]], [[nan, nan], [3, -4]]])
same(cv2.readOpticalFlow("flow.flo"), [[[0, 1.25], [-511.5, 2]], [[1e10, 1e10], [3, -4]]])
same(read("flow.png")[..., ::-1], [[[32768, 32848, 1], [32, 32896, 1]], [[0, 0, 0], [32960, 32512, 1]]])
`)
}

func TestValuesAreNeverClipped(t *testing.T) {
	for _, m := range []Map{
		{Kind: Disparity, Width: 1, Height: 1, Values: []float32{256}},
		{Kind: Disparity, Width: 1, Height: 1, Values: []float32{-1}},
		{Kind: Flow, Width: 1, Height: 1, U: []float32{0}, V: []float32{512}},
	} {
		var file bytes.Buffer
		if err := m.Encode(&file, ".PNG"); err == nil || !strings.Contains(err.Error(), ".npy") || file.Len() > 0 {
			t.Errorf("%v gave %v and %d bytes", m, err, file.Len())
		}
	}
	far := Map{Kind: Depth, Values: []float32{65.535, 65.6, infinity, nan}}
	if far.BeyondMillimetres() != 1 || Millimetres(65.6) != 0 || Millimetres(65.535) != 65535 {
		t.Error("a depth beyond 16 bits must be counted and become unknown")
	}
}

func TestZeroDisparityStaysValidInPNG(t *testing.T) {
	var file bytes.Buffer
	_ = Map{Kind: Disparity, Width: 1, Height: 1, Values: []float32{0}}.Encode(&file, ".png")
	if m, err := Decode(&file, Disparity, ".png"); err != nil || m.Values[0] != 1.0/256 {
		t.Errorf("got %v, %v", m, err)
	}
}

func TestBigEndianPFMWithWindowsLineEnds(t *testing.T) {
	m, err := Decode(strings.NewReader("Pf\r\n1 2\r\n1.0\r\n\x3f\x80\x00\x00\x40\x00\x00\x00"), Disparity, ".pfm")
	if fmt.Sprint(m.Values) != "[2 1]" {
		t.Errorf("got %v, %v", m, err)
	}
}

func FuzzDecode(f *testing.F) {
	for i, m := range samples {
		for j, ending := range m.Kind.Endings() {
			var file bytes.Buffer
			_ = m.Encode(&file, ending)
			f.Add(file.Bytes(), uint8(i), uint8(j))
			if _, err := Decode(bytes.NewReader(file.Bytes()[:file.Len()-1]), m.Kind, ending); err == nil || !strings.Contains(err.Error(), "truncated") {
				f.Errorf("%s%s cut short gave %v", m.Kind, ending, err)
			}
		}
	}
	f.Fuzz(func(t *testing.T, file []byte, i, j uint8) {
		kind := samples[int(i)%len(samples)].Kind
		if m, err := Decode(bytes.NewReader(file), kind, kind.Endings()[int(j)%len(kind.Endings())]); err == nil && !m.holds(m.Width*m.Height) {
			t.Errorf("got %v", m)
		}
	})
}
