package capture

import (
	"os"
	"slices"
	"strings"
	"testing"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Numbers of linux/videodev2.h and of vivid's own controls.
const (
	getControl, setControl = 0xc008561b, 0xc008561c

	gainControl, autogainControl = 0x980913, 0x980912
	injectDamage                 = 0xf0f042
)

func control(t *testing.T, node string, request uintptr, id uint32) int32 {
	t.Helper()
	file, err := os.OpenFile(node, os.O_RDWR, 0)
	must(t, err)
	defer file.Close()
	c := [2]uint32{id}
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, file.Fd(), request, uintptr(unsafe.Pointer(&c))); errno != 0 {
		t.Fatalf("control %#x: %v", id, errno)
	}
	return int32(c[1])
}

// TestVivid runs on a real driver, as a single-planar and as a multi-planar one.
func TestVivid(t *testing.T) {
	nodes := strings.Fields(os.Getenv("SADDLE_VIVID"))
	if len(nodes) == 0 {
		t.Skip("testdata/virtual-camera.sh runs it")
	}
	for _, node := range nodes {
		modes, err := Modes(node)
		if err != nil || !slices.Contains(modes, Mode{"NV12", 320, 180, 5}) {
			t.Fatalf("%s has %v: %v", node, modes, err)
		}
		o := Options{Source: node, Width: 320, Height: 180, FPS: 5, Color: true, Timeout: time.Minute}
		for _, o.Format = range []string{"YUYV", "UYVY", "NV12", "YU12", "GREY", "Y10", "Y12", "Y16", "RGB3", "BGR3"} {
			s := start(t, o)
			// The colour bars are at 75%: grey, yellow and so on to black.
			f, row := s.next(), 170*320
			bar, black, yellow := f.Left.Pix[row+20], f.Left.Pix[row+300], f.Color.RGBAAt(60, 170)
			colored := yellow.R > 180 && yellow.G > 180 && yellow.B < 12
			if grey := o.Format == "GREY" || o.Format[1] == '1'; bar < 178 || bar > 200 || black > 16 || colored == grey {
				t.Errorf("%s in %s: the bars are %d, %v and %d; %v", node, o.Format, bar, yellow, black, s.Status())
			}
			s.Close()
		}

		o.Format = ""
		s := start(t, o)
		if age := time.Since(s.next().Time); age <= 0 || age > 10*time.Second || !strings.Contains(s.Status().Mode, "MJPG is not offered) 5 fps") {
			t.Errorf("a frame is %v old; %v", age, s.Status())
		}
		second := start(t, o)
		second.await(Failed, "another program is using")
		second.Close()
		must(t, s.Adjust(time.Millisecond, 20))
		for !strings.Contains(s.Status().Mode, "no exposure control") {
			s.next()
		}
		if gain := control(t, node, getControl, gainControl); gain != 51 || s.Status().Reopens > 0 {
			t.Errorf("20%% gave a gain of %d of 255; %v", gain, s.Status())
		}
		s.Close()
		if control(t, node, getControl, autogainControl) == 0 {
			t.Error("the gain is not automatic again")
		}

		// Where the stream waits for its reader, damage is the only reason for a frame to be dropped.
		o.Keep = "all"
		s = start(t, o)
		s.next()
		control(t, node, setControl, injectDamage)
		for range 8 {
			s.next()
		}
		if status := s.Status(); status.Dropped != 1 {
			t.Errorf("one frame was damaged, and %d were dropped", status.Dropped)
		}
		s.Close()
	}
}
