package stereo

import (
	"encoding/json"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

// expectWarning wants one warning that holds the text, or none if the text is empty.
func expectWarning(t *testing.T, name string, warnings []string, text string) {
	t.Helper()
	if len(warnings) != min(len(text), 1) || !strings.Contains(strings.Join(warnings, ""), text) {
		t.Errorf("%s gave %q; want %q", name, warnings, text)
	}
}

// displaced crops a pair so that the right picture is higher, and the disparities smaller.
func displaced(left, right *image.Gray, by image.Point) (a, b *image.Gray) {
	size := left.Rect.Size()
	return left.SubImage(image.Rect(by.X, 0, size.X, size.Y-by.Y)).(*image.Gray), right.SubImage(image.Rect(0, by.Y, size.X-by.X, size.Y)).(*image.Gray)
}

func TestDiagnoseRenderedPairs(t *testing.T) {
	r := scene.New(scene.Courtyard(), scene.NewCamera(320, 240))
	left, right := r.Pair(0)
	nearLeft, nearRight := displaced(left, right, image.Pt(10, 0))
	blank, dot := image.NewGray(left.Rect), image.NewGray(image.Rect(0, 0, 1, 1))
	for name, c := range map[string]struct {
		left, right *image.Gray
		opts        Options
		want        string
	}{
		"good":             {left, right, Options{}, ""},
		"noisy and dim":    {r.Gray(nil, scene.Shot{Noise: 8}), r.Gray(nil, scene.Shot{Right: true, Noise: 8, Gain: 0.6}), Options{}, ""},
		"half a pixel off": {left, r.Gray(nil, scene.Shot{Right: true, RowShift: 0.5}), Options{}, ""},
		"blank":            {blank, blank, Options{}, ""},
		"tiny":             {dot, dot, Options{}, ""},
		"unequal":          {left, dot, Options{}, ""},
		"swapped":          {right, left, Options{}, "swapped"},
		"swapped by wish":  {right, left, Options{MinDisparity: -63}, ""},
		"same":             {left, left, Options{}, "look the same"},
		"two pixels off":   {left, r.Gray(nil, scene.Shot{Right: true, RowShift: 2}), Options{}, "off by about 2.0 pixels"},
		"far off":          {left, r.Gray(nil, scene.Shot{Right: true, RowShift: -15}), Options{}, "off by about 15.0 pixels"},
		"one eye covered":  {left, blank, Options{}, "almost nothing"},
		"short range":      {left, right, Options{Disparities: 8}, "too small"},
		"high minimum":     {left, right, Options{MinDisparity: 10}, "too small"},
		"converging":       {nearLeft, nearRight, Options{}, "from a minimum of -"},
	} {
		expectWarning(t, name, Diagnose(c.left, c.right, c.opts), c.want)
	}
}

func TestDiagnosePublicPairs(t *testing.T) {
	folders, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "data", "stereo"), "*"))
	if testing.Short() {
		folders = folders[:1]
	}
	advice := regexp.MustCompile(`search at least (\d+) disparities$`)
	for i, folder := range folders {
		left, right := readDiagnosed(t, folder, "left.png", "right.png")
		var meta struct {
			Range int `json:"max_disparity"`
		}
		text, _ := os.ReadFile(filepath.Join(folder, "meta.json"))
		if err := json.Unmarshal(text, &meta); err != nil {
			t.Fatal(err)
		}
		opts := Options{Disparities: meta.Range}
		expectWarning(t, folder, Diagnose(left, right, opts), "")
		expectWarning(t, folder+" swapped", Diagnose(right, left, opts), "swapped")
		rows := []int{2, 3, 6, 20}[i%4]
		upper, lower := displaced(left, right, image.Pt(0, rows))
		expectWarning(t, fmt.Sprint(folder, " off by ", rows), Diagnose(upper, lower, opts), "rows are off")
		short := Diagnose(left, right, Options{Disparities: meta.Range * 2 / 5})
		if advised := advice.FindStringSubmatch(strings.Join(short, "")); advised == nil {
			t.Errorf("%s with a short range gave %q", folder, short)
		} else if n, _ := strconv.Atoi(advised[1]); n <= meta.Range/2 || n > meta.Range+32 {
			t.Errorf("%s needs %d disparities, not %d", folder, meta.Range, n)
		}
	}
}

func TestDiagnoseDriveAndRawPairs(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	drive := shareddata.Path(t, "data", "sequence", "kitti-odometry")
	frames, _ := os.ReadDir(filepath.Join(drive, "left"))
	for _, frame := range frames {
		left, right := readDiagnosed(t, drive, "left/"+frame.Name(), "right/"+frame.Name())
		expectWarning(t, frame.Name(), Diagnose(left, right, Options{Disparities: 128}), "")
	}
	for _, names := range [][2]string{
		{"opencv-chessboards/left01.jpg", "opencv-chessboards/right01.jpg"}, {"opencv-yaml-a/L5.jpg", "opencv-yaml-a/R5.jpg"},
		{"ros-b/left-0030.png", "ros-b/right-0030.png"}, {"euroc-style-fisheye/left_fisheye_img_0.png", "euroc-style-fisheye/right_fisheye_img_0.png"},
	} {
		left, right := readDiagnosed(t, shareddata.Path(t, "data", "calib"), names[0], names[1])
		expectWarning(t, names[0], Diagnose(left, right, Options{}), "unrectified")
	}
}

func readDiagnosed(t *testing.T, folder, leftName, rightName string) (left, right *image.Gray) {
	t.Helper()
	left, right, err := imagefile.ReadPair(filepath.Join(folder, leftName), filepath.Join(folder, rightName))
	if err != nil {
		t.Fatal(err)
	}
	return left, right
}
