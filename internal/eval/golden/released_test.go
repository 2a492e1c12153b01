package golden

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/calib"
	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/internal/pipeline/classfile"
	"github.com/saddle-vision/saddle/mapio"
	daemon "github.com/saddle-vision/saddle/runtime"
	"github.com/saddle-vision/saddle/sink"
)

// released holds files as the first release wrote or accepted them. They never change.
const released = testdata + "/released"

func TestReleasedSettingsLoad(t *testing.T) {
	t.Chdir(released)
	defaults, err := config.Load("default.yaml")
	must(t, err)
	must(t, daemon.Check(defaults))
	robot, err := config.Load("robot.yaml")
	must(t, err)
	got := fmt.Sprintln(robot.MaxAge, robot.Capture.Split, robot.Plan.FPS, robot.Compute.Preset, robot.Stereo.Disparities, robot.Calib.Files,
		robot.Obstacles.Pitch, robot.Obstacles.Above, robot.HTTP.MaxClients, robot.Save.Files, robot.ROS.Name, robot.ROS.Rosbridge.Topics,
		robot.ROS.Record.MaxMB, robot.MAVLink.Yaw, robot.GPIO.Distance, robot.GPIO.ActiveLow)
	if want := "300ms side-by-side 15 fast 48 [calibration] 5 0.4 4 [depth.png preview.jpg] front [scan] 100 90 1.5 true\n"; got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}

func TestReleasedCalibrationLoads(t *testing.T) {
	rig, err := calib.Load(calib.Options{}, released+"/calibration")
	must(t, err)
	g, notes, err := rig.Geometry(0, 0)
	must(t, err)
	if got, want := fmt.Sprintf("%dx%d %.1f px %.4f m", g.Width, g.Height, g.Focal, g.Baseline), "640x480 512.6 px 0.1199 m"; got != want || len(notes) > 0 {
		t.Errorf("got %s and the notes %q; want %s", got, notes, want)
	}
}

// TestReleasedModelFindsTheReleasedRegions also holds the regions' format: every released key is known.
func TestReleasedModelFindsTheReleasedRegions(t *testing.T) {
	text, err := os.ReadFile(released + "/regions.json")
	must(t, err)
	var want classfile.Regions
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	must(t, decoder.Decode(&want))

	c := config.Default()
	c.Task, c.Segment.Model = "segment", released+"/model.json"
	recipe, err := pipeline.FromConfig(c)
	must(t, err)
	picture, err := mapio.ReadColor(testdata + "/scenes/segment/image.png")
	must(t, err)
	p, err := pipeline.Open(recipe, picture.Rect.Size())
	must(t, err)
	defer p.Close()
	_, err = p.Solve(&capture.Frame{Color: picture})
	must(t, err)
	same := func(a, b classfile.Region) bool {
		return a.Number == b.Number && a.Name == b.Name && max(a.Area-b.Area, b.Area-a.Area) < b.Area/5
	}
	if got := p.Regions(); len(want.Classes) != 6 || !slices.EqualFunc(got.Classes, want.Classes, same) {
		t.Errorf("got\n%+v\nwant about\n%+v", got.Classes, want.Classes)
	}
}

func TestReleasedRecordingReplays(t *testing.T) {
	c := config.Default()
	c.Capture.Source, c.HTTP.Listen, c.Stereo.Disparities = released+"/saddle-00000001.mcap", "", 16
	var got []string
	count := sink.Func(func(_ context.Context, m *sink.Map) error {
		got = append(got, fmt.Sprintf("%dx%d, mostly valid: %t", m.Width, m.Height, m.ValidPercent() > 50))
		return nil
	})
	d, err := daemon.Host{NoSystemd: true, Outputs: []daemon.Output{{Name: "test", Sink: count, EveryMap: true}}}.Start(t.Context(), c)
	must(t, err)
	must(t, d.Wait())
	if want := slices.Repeat([]string{"160x120, mostly valid: true"}, 2); !slices.Equal(got, want) {
		t.Errorf("got %q; want %q", got, want)
	}
}
