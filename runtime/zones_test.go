package runtime

import (
	"bufio"
	"encoding/json"
	"image"
	"image/color"
	"image/draw"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"periph.io/x/conn/v3/gpio/gpioreg"
	"periph.io/x/conn/v3/gpio/gpiotest"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/sink"
)

// oddName would break a topic, a template, a label or a page that took it for anything but text.
const oddName = `Tür/+#"{{ x }}"<b>`

// lawn is two pictures of green, with or without a red box in the left half.
func lawn(box bool) (pictures []capture.Picture) {
	for i := range 2 {
		picture := image.NewRGBA(image.Rect(0, 0, width, height))
		draw.Draw(picture, picture.Rect, image.NewUniform(color.RGBA{0, uint8(128 + i), 0, 255}), image.Point{}, draw.Src)
		if box {
			draw.Draw(picture, image.Rect(20, 40, 60, 80), image.NewUniform(color.RGBA{255, 0, 0, 255}), image.Point{}, draw.Src)
		}
		pictures = append(pictures, capture.Picture{Image: picture})
	}
	return pictures
}

func watchingLawn() config.Config {
	c, z := small(), config.DefaultZone()
	z.Name, z.Class, z.Polygon, z.Hold = oddName, "box", config.Polygon{{0, 0}, {0.5, 0}, {0.5, 1}, {0, 1}}, 0
	c.Task, c.Segment.Colors, c.Segment.Names, c.Zones = "segment", []string{"green", "red"}, []string{"lawn", "box"}, []config.Zone{z}
	return c
}

func (r *running) open(path string) io.Reader {
	r.t.Helper()
	response, err := http.Get("http://" + r.Addr().String() + path)
	if err != nil {
		r.t.Fatal(err)
	}
	r.t.Cleanup(func() { response.Body.Close() })
	return response.Body
}

func TestAZoneReachesEveryOutput(t *testing.T) {
	pin := &gpiotest.Pin{N: "sprayer"}
	if err := gpioreg.Register(pin); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = gpioreg.Unregister(pin.N) })
	c, cam := watchingLawn(), new(camera).show(lawn(false)...)
	c.HTTP.Listen, c.Snapshots.Folder, c.Zones[0].GPIO = "127.0.0.1:0", t.TempDir(), pin.N
	r := launch(t, c, cam.source(brisk))
	events := bufio.NewScanner(r.open("/events"))
	reach := func(state sink.ZoneState, high bool) {
		t.Helper()
		for z := (sink.Zone{}); z.State != state; {
			if !events.Scan() {
				t.Fatalf("the events ended before %s", state)
			}
			if data, ok := strings.CutPrefix(events.Text(), "data: "); ok && (json.Unmarshal([]byte(data), &z) != nil || z.Name != oddName) {
				t.Fatalf("got the event %s", data)
			}
		}
		eventually(t, "the line", func() bool { return bool(pin.Read()) == high })
		metrics, _ := io.ReadAll(r.open("/metrics"))
		if z := r.Status().Zones[0]; z.State != state || !strings.Contains(string(metrics), `state="`+string(state)+`",zone="Tür/+#\"{{ x }}\"<b>"} 1`) {
			t.Fatalf("want %s, but got %+v and\n%s", state, z, metrics)
		}
	}
	reach(sink.ZoneOff, false)
	cam.show(lawn(true)...)
	reach(sink.ZoneOn, true)
	want := sink.Object{ID: 2, Class: 2, Name: "box", Area: 1600, Box: sink.Box{X: 20, Y: 40, Width: 40, Height: 40}, Center: [2]float64{40, 60}}
	if m := r.next(); len(m.Objects) != 2 || m.Objects[1].Box != want.Box || m.Objects[1].Center != want.Center || m.Classes[1].Area != want.Area {
		t.Errorf("got %+v and %+v", m.Objects, m.Classes)
	}

	since := r.Status().Zones[0].Since
	c.Zones = append(c.Zones, config.Zone{Name: "all"})
	if err := r.change(c); err != nil || !r.Status().Zones[0].Since.Equal(since) {
		t.Errorf("a reload disturbed the zone: %v", err)
	}
	c.Zones = c.Zones[:1]
	if err := r.change(c); err != nil {
		t.Fatal(err)
	}
	events = bufio.NewScanner(r.open("/events"))
	cam.show(lawn(false)...)
	reach(sink.ZoneOff, false)
	dark := image.NewRGBA(image.Rect(0, 0, width, height))
	darker := image.NewRGBA(dark.Rect)
	dark.Pix[1] = 9
	cam.show(capture.Picture{Image: dark}, capture.Picture{Image: darker})
	reach(sink.ZoneUnknown, true)
	eventually(t, "the health to fail", func() bool { return strings.Contains(r.Status().Problem, "blind") })

	saved, _ := filepath.Glob(filepath.Join(c.Snapshots.Folder, "*"))
	if len(saved) != 2 || !strings.HasSuffix(saved[0], "camera.jpg") {
		t.Fatalf("the snapshots are %v", saved)
	}
	if meta, _ := os.ReadFile(saved[1]); !strings.Contains(string(meta), `"state":"on"`) {
		t.Errorf("the snapshot's metadata is %s", meta)
	}
}

func TestZonesOfDepthAndMotion(t *testing.T) {
	for task, pictures := range map[string][2][]capture.Picture{
		"stereo": {{wall(4), wall(4.01)}, {wall(1.5), wall(1.51)}},
		"flow":   {panning(0), panning(3)},
	} {
		c, cam := small(), new(camera).show(pictures[0]...)
		c.Task, c.Capture.Freeze, c.Zones = task, -1, []config.Zone{{Name: "ahead", Threshold: 2}}
		r := launch(t, c, cam.source(brisk))
		eventually(t, task+" to be off", func() bool { return r.Status().Zones[0].State == sink.ZoneOff })
		cam.show(pictures[1]...)
		eventually(t, task+" to be on", func() bool { return r.Status().Zones[0].State == sink.ZoneOn })
		r.stop()
		if _ = r.Wait(); r.Status().Zones[0].State != sink.ZoneUnknown {
			t.Errorf("a stopped daemon has %+v", r.Status().Zones)
		}
	}
}

// panning is two views of a wall, so many pixels apart.
func panning(pixels int) (pictures []capture.Picture) {
	for i := range 2 {
		picture := image.NewGray(image.Rect(0, 0, width, height))
		draw.Draw(picture, picture.Rect, wall(4).Image, image.Pt(i*pixels, 0), draw.Src)
		pictures = append(pictures, capture.Picture{Image: picture})
	}
	return pictures
}

func TestAZoneOfNoClassIsRefused(t *testing.T) {
	c := watchingLawn()
	if c.Zones[0].Class = "bxo"; !strings.Contains(Check(c).Error(), `there is no class "bxo"; choose from "lawn", "box"`) {
		t.Error(Check(c))
	}
}
