package discover

import (
	"image"
	"image/draw"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

func mode(format string, width, height int, fps float64) capture.Mode {
	return capture.Mode{Format: format, Width: width, Height: height, FPS: fps}
}

func TestPick(t *testing.T) {
	usb := []capture.Mode{
		mode("YUYV", 1280, 480, 30), mode("YUYV", 2560, 960, 5), mode("MJPG", 640, 480, 30), mode("MJPG", 640, 240, 60),
		mode("MJPG", 2560, 960, 60), mode("MJPG", 1280, 480, 60), mode("MJPG", 1280, 480, 30), mode("MJPG", 1280, 480, 15),
	}
	zed := []capture.Mode{mode("YUYV", 4416, 1242, 15), mode("YUYV", 2560, 720, 30), mode("YUYV", 1344, 376, 100), mode("YUYV", 1344, 376, 30)}
	for _, c := range []struct {
		modes    []capture.Mode
		bothEyes bool
		want     capture.Mode
	}{
		{usb, true, mode("MJPG", 1280, 480, 30)},
		{usb, false, mode("MJPG", 640, 480, 30)},
		{within(usb, capture.Options{FPS: 60}), true, mode("MJPG", 1280, 480, 60)},
		{within(usb, capture.Options{Format: "yuyv"}), true, mode("YUYV", 1280, 480, 30)},
		{zed, true, mode("YUYV", 1344, 376, 30)},
		{[]capture.Mode{mode("YUYV", 640, 480, 5), mode("MJPG", 1280, 720, 30)}, true, mode("MJPG", 1280, 720, 30)},
		{[]capture.Mode{mode("Y10", 640, 480, 0), mode("NV12", 640, 480, 0)}, false, mode("NV12", 640, 480, 0)},
		{nil, true, capture.Mode{}},
	} {
		if got, ok := Pick(c.modes, c.bothEyes); got != c.want || ok != (c.modes != nil) {
			t.Errorf("of %v it took %v, not %v", c.modes, got, c.want)
		}
	}
}

func eyes(t *testing.T, scene string) (left, right *image.Gray) {
	t.Helper()
	read := func(name string) *image.Gray {
		picture, err := imagefile.ReadGray(shareddata.Path(t, scene, name))
		if err != nil {
			t.Fatal(err)
		}
		return picture
	}
	return read("left.png"), read("right.png")
}

func join(first, second *image.Gray, step image.Point) *image.Gray {
	both := image.NewGray(first.Rect.Union(first.Rect.Add(step)))
	draw.Draw(both, first.Rect, first, image.Point{}, draw.Src)
	draw.Draw(both, first.Rect.Add(step), second, image.Point{}, draw.Src)
	return both
}

func TestSplitOfRealPictures(t *testing.T) {
	for _, scene := range []string{"data/stereo/mb2003-teddy", "data/stereo/kitti2015-000046", "field/stereo/eth3d-forest_1s", "field/stereo/mb2006-wood1"} {
		left, right := eyes(t, scene)
		across, down := image.Pt(left.Rect.Dx(), 0), image.Pt(0, left.Rect.Dy())
		for want, picture := range map[string]*image.Gray{sideBySide: join(right, left, across), topBottom: join(left, right, down), "": left} {
			if got := Split(picture); got != want {
				t.Errorf("%s: %q, want %q", scene, got, want)
			}
		}
	}
	for _, size := range []image.Point{{1, 1}, {33, 17}, {1280, 480}} {
		if got := Split(image.NewGray(image.Rectangle{Max: size})); got != "" {
			t.Errorf("a blank picture of %v is %s", size, got)
		}
	}
}

func TestComplete(t *testing.T) {
	left, right := eyes(t, "data/stereo/mb2003-teddy")
	both, one := filepath.Join(t.TempDir(), "both.png"), filepath.Join(t.TempDir(), "one.png")
	for path, picture := range map[string]*image.Gray{both: join(left, right, image.Pt(left.Rect.Dx(), 0)), one: left} {
		if err := imagefile.Write(path, picture); err != nil {
			t.Fatal(err)
		}
	}
	if o, notes, err := Complete(t.Context(), capture.Options{Source: both, Split: "none"}, true); o.Split != sideBySide || len(notes) != 1 || err != nil {
		t.Error(o.Split, notes, err)
	}
	if o, notes, err := Complete(t.Context(), capture.Options{Source: both}, false); o.Split != "" || notes != nil || err != nil {
		t.Error(o.Split, notes, err)
	}
	dark := capture.Options{Source: "exec:head -c 3686400 /dev/zero; sleep 60", Format: "grey", Width: 2560, Height: 720}
	if o, notes, err := Complete(t.Context(), dark, true); o.Split != sideBySide || o.Scale != 0.5 || len(notes) != 2 || err != nil {
		t.Error(o.Split, o.Scale, notes, err)
	}
	for source, want := range map[string]string{one: "seems to have one eye", "-": "--split", one + ".avi": "no such file"} {
		if _, _, err := Complete(t.Context(), capture.Options{Source: source}, true); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v; want %q", source, err, want)
		}
	}
}
