package doctor

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/system/machine"
	"github.com/saddle-vision/saddle/internal/testkit/workertest"
)

// tree makes files, and links for contents that start with "->".
func tree(t *testing.T, files map[string]string) string {
	t.Helper()
	root := t.TempDir()
	for name, content := range files {
		path := filepath.Join(root, name)
		err := os.MkdirAll(filepath.Dir(path), 0o755)
		if target, link := strings.CutPrefix(content, "->"); err == nil && link {
			err = os.Symlink(target, path)
		} else if err == nil {
			err = os.WriteFile(path, []byte(content), 0o755)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return root
}

func check(t *testing.T, root string, healthy bool, examine func(*Doctor), wants ...string) string {
	t.Helper()
	var out strings.Builder
	d := Doctor{Out: &out, Root: root, Facts: machine.Facts{Board: "Raspberry Pi 4", CPU: "Cortex-A72", Celsius: 83.1}}
	if examine(&d); (d.Err() == nil) != healthy {
		t.Errorf("%v after\n%s", d.Err(), &out)
	}
	for _, want := range wants {
		if !strings.Contains(out.String(), want) {
			t.Errorf("%q is not in\n%s", want, &out)
		}
	}
	return out.String()
}

func TestBoard(t *testing.T) {
	const class = "sys/class/video4linux/"
	root := tree(t, map[string]string{
		"sys/devices/platform/soc/soc:firmware/get_throttled": "50000\n",

		"dev/video0": "", class + "video0/name": "Stereo Cam\n", "dev/v4l/by-id/usb-cam-index0": "->../../video0",
		"dev/video1": "", class + "video1/index": "1\n",
		"dev/video2": "", class + "video2/name": "unicam-image\n",
		"dev/video11": "", class + "video11/name": "stream_cif_mipi_id0\n",
		"dev/video12": "", class + "video12/name": "rkisp_rawrd0_m\n",
		"dev/video22": "", class + "video22/name": "rkisp_mainpath\n",
		"dev/video10": "", class + "video10/name": "bcm2835-codec-decode\n",
		"dev/gpiochip0": "", "dev/ttyACM0": "->nowhere", "dev/serial1": "->ttyAMA0",
		"sys/module/pinctrl_bcm2835/parameters/persist_gpio_outputs": "Y\n",
	})
	out := check(t, root, true, func(d *Doctor) { d.Machine(t.Context(), workertest.Path(t)) },
		"Raspberry Pi 4 Cortex-A72", "stronger supply", "83 °C", "OpenCV 4.", "(Stereo Cam); as a source, use "+root+"/dev/v4l/by-id/usb-cam-index0",
		"rpicam-vid", "(rkisp_mainpath); as a source", "gpiochip0", "udev rule", "add dtparam=strict_gpiod", "/dev/serial0")
	if strings.Contains(out, "video1") {
		t.Error("a node that is no camera is listed:", out)
	}
}

func TestWorkerThatIsMissingOrBroken(t *testing.T) {
	root := tree(t, map[string]string{
		"unloadable": "#!/bin/sh\necho libopencv_core.so.406: cannot open shared object file; exit 127",
		"other":      "#!/bin/sh\necho protocol 99, OpenCV 5",
	})
	t.Setenv("PATH", root)
	t.Setenv("SADDLE_OPENCV", "")
	check(t, root, true, func(d *Doctor) { d.Machine(t.Context(), "") }, "install the package", "none is plugged in")
	for path, want := range map[string]string{"unloadable": "libopencv_core.so.406", "other": "another release", "absent": "cannot be run"} {
		check(t, root, false, func(d *Doctor) { d.Machine(t.Context(), path) }, want)
	}
}

func TestSource(t *testing.T) {
	root := tree(t, map[string]string{"1.pgm": "P5 2 1 255\n\x01\xff"})
	saved := filepath.Join(t.TempDir(), "first.png")
	check(t, root, true, func(d *Doctor) {
		d.Source(t.Context(), capture.Options{Source: root, Split: "side-by-side", Swap: true}, saved)
	}, "2x1 images, giving 1x1 an eye", "lens cap")
	if picture, err := imagefile.ReadGray(saved); err != nil || string(picture.Pix) != "\xff\x01" {
		t.Error(picture, err)
	}
	check(t, root, false, func(d *Doctor) {
		d.Source(t.Context(), capture.Options{Source: "/dev/v4l/by-id/unplugged", Worker: filepath.Join(root, "1.pgm")}, "")
	}, "absent: /dev/v4l/by-id/unplugged")
}
