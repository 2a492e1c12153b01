package runtime

import (
	"encoding/binary"
	"fmt"
	"image"
	"math"
	"net"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/output/ros/foxglove"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

func (r *running) rowError() float64 {
	r.t.Helper()
	eventually(r.t, "the row error", func() bool { return !math.IsNaN(float64(r.Status().RowErrorPx)) })
	return float64(r.Status().RowErrorPx)
}

func TestRawPairIsRectifiedAndMasked(t *testing.T) {
	path := func(name string) string { return shareddata.Path(t, "data", "calib", "opencv-yaml-a", name) }
	left, right, err := imagefile.ReadPair(path("L1.jpg"), path("R1.jpg"))
	if err != nil {
		t.Fatal(err)
	}
	c, cam := small(), new(camera).show(pairOf(scene.Courtyard(), 100, 100, 0))
	c.Calib.Files, c.Calib.Baseline, c.Calib.Size = []string{path("intrinsics.yml"), path("extrinsics.yml")}, 0.06, fmt.Sprint(left.Rect.Dx(), "x", left.Rect.Dy())
	c.Stereo.Disparities = 128
	r := launch(t, c, cam.source(10*brisk))
	// A camera in another mode is reported, and may come back.
	eventually(t, "the refusal", func() bool { return strings.Contains(r.Status().Problem, "100x100") })
	cam.show(capture.Picture{Image: left, Right: right})
	m := r.next()
	if pixels := r.rowError(); pixels > 1 || !slices.Equal(m.Raw[0].Pix, left.Pix) || slices.Equal(m.Views[0].Pix, left.Pix) || !r.Status().Healthy {
		t.Errorf("the rows are %g px apart; %+v", pixels, r.Status())
	}
	rectifier, _ := r.setup.recipe.Cameras.Rig.Rectifier(m.Width, m.Height, 0)
	mask, _ := rectifier.Masks()
	var unseen, invented int
	for i, seen := range mask.Pix {
		if seen == 0 {
			if unseen++; mapfile.Known(m.Disparity[i]) {
				invented++
			}
		}
	}
	if unseen == 0 || invented > 0 {
		t.Errorf("%d of the %d pixels that the camera does not see have a disparity", invented, unseen)
	}
}

func TestSwappedEyesAreAWarningEvenAfterADarkStart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pair, black := pairOf(scene.Courtyard(), 320, 240, 0), image.NewGray(image.Rect(0, 0, 320, 240))
		c, cam := small(), new(camera).show(capture.Picture{Image: black, Right: black})
		c.Capture.Freeze, c.Stereo.Disparities = -time.Second, 64
		r := launch(t, c, cam.source(time.Second/2))
		warned := func() bool { return strings.Contains(strings.Join(r.Status().Warnings, ""), "swapped") }
		r.next()
		r.next()
		cam.show(capture.Picture{Image: pair.Right, Right: pair.Image})
		eventually(t, "the warning", warned)
		cam.show(pair)
		eventually(t, "its end", func() bool { return !warned() })
	})
}

func TestMisalignedRigIsAHealthWarning(t *testing.T) {
	renderer := scene.New(scene.Courtyard(), scene.NewCamera(320, 240))
	bent := capture.Picture{Image: renderer.Gray(nil, scene.Shot{}), Right: renderer.Gray(nil, scene.Shot{Right: true, RowShift: 2})}
	r := launch(t, small(), new(camera).show(bent).source(10*brisk))
	if pixels := r.rowError(); !near(pixels, 2, 0.1) || !strings.Contains(strings.Join(r.Status().Warnings, ""), "calibrate") {
		t.Errorf("got %g px and %q", pixels, r.Status().Warnings)
	}
}

func TestRobotOutputsAreWiredAndAnAbsentPeerHarmsNone(t *testing.T) {
	autopilot, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer autopilot.Close()
	deaf, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer deaf.Close()
	c := small()
	c.MAVLink.Address, c.ROS.Rosbridge.URL = "udp://"+autopilot.LocalAddr().String(), "ws://"+deaf.Addr().String()
	c.ROS.Name, c.ROS.Foxglove.Listen = "front", "127.0.0.1:0"
	// Looking 60° down and scanning every height, the wall's lower edge is the nearest, horizontally.
	c.Obstacles.Pitch, c.Obstacles.Below = 60, 100
	r := launch(t, c, new(camera).show(wall(2)).source(4*brisk))

	const obstacleDistance, header = 330, 10
	_ = autopilot.SetDeadline(time.Now().Add(time.Minute))
	for packet, nearest := make([]byte, 300), uint16(math.MaxUint16); nearest == math.MaxUint16; {
		if _, _, err := autopilot.ReadFrom(packet); err != nil {
			t.Fatal(err)
		}
		for bin := 0; bin < 72 && binary.LittleEndian.Uint16(packet[7:]) == obstacleDistance; bin++ {
			nearest = min(nearest, binary.LittleEndian.Uint16(packet[header+8+2*bin:]))
		}
		if nearest != math.MaxUint16 && nearest > 150 {
			t.Errorf("the nearest obstacle is %d cm away; the pitch was not passed on", nearest)
		}
	}
	if !testing.Short() {
		viewed := peertest.Run(t, nil, "foxglove.js", "ws://"+find[*foxglove.Server](&r.outputs).Addr().String(), "foxglove.websocket.v1")
		if !strings.Contains(string(viewed), "/front/depth/image") {
			t.Errorf("a viewer saw %.300s", viewed)
		}
	}
	eventually(t, "rosbridge to drop maps", func() bool { s := r.Status(); return s.Outputs[1].Name == "ros.rosbridge" && s.Outputs[1].Dropped > 0 })
}
