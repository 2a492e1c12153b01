package main

import (
	"bytes"
	"fmt"
	"image"
	"image/draw"
	"image/jpeg"
	"image/png"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/rig/board/boardtest"
	"github.com/saddle-vision/saddle/internal/rig/camera"
	"github.com/saddle-vision/saddle/internal/testkit/browser"
	"github.com/saddle-vision/saddle/internal/testkit/workertest"
)

type place = browser.Place

// shown returns what suits a test, or what suits the guide if screenshots are taken.
func shown(inTests, inGuide string) string {
	if browser.Photographed() {
		return inGuide
	}
	return inTests
}

var demoSize = "--set=capture=" + shown("{width: 192, height: 144, fps: 10}", "{width: 640, height: 480, fps: 10}")

// pixelsOf sums a function of the red, green, blue and index of each pixel of a canvas.
func pixelsOf(id, term string) string {
	return fmt.Sprintf(`((c) => { const p = c.getContext("2d").getImageData(0, 0, c.width, c.height).data; let sum = 0;
		for (let i = 0; i < p.length; i += 4) { const [r, g, b] = [p[i], p[i + 1], p[i + 2]]; sum += %s; } return sum / (p.length / 4); })($(%q))`, term, id)
}

// onCloud returns a place that is well covered by points, so far from the left among those of one row.
func onCloud(b *browser.Tab, share float64) place {
	const y = 0.72
	x, _ := b.Eval(fmt.Sprintf(`((c) => {
		const lit = (x) => c.getContext("2d").getImageData(x - 2, %g * c.height - 2, 5, 5).data.every((level, i) => i %% 4 || level !== 12);
		const xs = Array.from({length: c.width / 4 - 2}, (_, i) => 4 * i + 4).filter(lit);
		return xs[Math.floor(%g * xs.length)] / c.width; })($("first"))`, y, share)).(float64)
	return place{X: x, Y: y}
}

func TestPageShowsChangesAndRecordsTheDemo(t *testing.T) {
	b := browser.Start(t)
	ownState(t)
	s := serveInBackground(t, "demo", demoSize)
	b.Open(s.url)
	b.Await(`text("state")`, "live")
	b.Screenshot("page-depth")
	b.Press("Confidence")
	b.Shows("panes", "Confidence")
	const valid = `(await (await fetch("status")).json()).valid_percent`
	measured := b.Eval(valid)
	b.Enter(`[id="stereo.min_confidence"]`, 0.99)
	b.Await(fmt.Sprintf("(%s ?? 100) < 0.95 * %v", valid, measured), true)
	b.Press("Reset")
	b.Await(`$("stereo.min_confidence").value`, "0.5")
	b.Press("Eyes")
	b.Await(`/Focus \d.*Focus \d/s.test(text("panes")) && /Row error 0\.\d+ px: good/.test(text("legend"))`, true)
	b.Screenshot("page-eyes")

	b.Press("Top")
	b.Await(`/Nearest [12]\.\d\d m/.test(text("second-value"))`, true)
	b.Screenshot("page-top")
	band, highBand := pixelsOf("first", "r - b > 60"), pixelsOf("first", "r - b > 60 && i < p.length / 4")
	b.Await(fmt.Sprintf("%s > 0.05 && %s < 0.005", band, highBand), true)
	b.Enter(`[id="obstacles.above"]`, 1.5)
	b.Await(highBand+" > 0.01", true)

	b.Press("3-D")
	b.Shows("panes", "Point cloud")
	b.Await(`(await (await fetch("stream?limit=1&step=64&planes=color")).text()).includes(",4]")`, true)
	b.Press("Pause")
	b.Await(`text("state")`, "paused")
	colour := pixelsOf("first", "(r - b > 20) * i")
	const startAgain = `($("first").dispatchEvent(new MouseEvent("dblclick", {bubbles: true})), await new Promise(requestAnimationFrame))`
	b.Eval(startAgain)
	before := b.Eval(colour)
	b.Drag("first", place{X: 0.5, Y: 0.5}, place{X: 0.3, Y: 0.6})
	b.Await(fmt.Sprintf("%s !== %v && %[2]v > 0", colour, before), true)
	b.Eval(startAgain)
	b.Await(fmt.Sprintf("%s === %v", colour, before), true)
	b.Press("Measure")
	b.Drag("first", onCloud(b, 0.1))
	b.Drag("first", onCloud(b, 0.93))
	b.Shows("first-value", "m apart")
	b.Screenshot("page-cloud")
	b.Press("Measure")
	b.Press("Resume")

	b.Press("Depth")
	b.Press("Record")
	b.Await(`(await (await fetch("control/")).json()).recordings[0].bytes > 100000`, true)
	b.Press("Stop")
	b.Shows("message", "under Download")
	b.Press("Download")
	b.Screenshot("download")
	b.Press("Recording 1")
	saddle(t, "run", b.Downloaded("*.mcap"), "--set", "http.listen=").ok(t)

	b.Enter(`[id="stereo.disparities"]`, 9999)
	b.Shows("message", "give 1 to 512")
	b.Await(`$("stereo.disparities").value`, "64")
	b.Press("Download the config")
	if c, err := config.Load(b.Downloaded("saddle.yaml")); err != nil || c.Obstacles.Above != 1.5 || c.ROS.Record.Folder != "" {
		t.Errorf("the config is %+v, %v", c, err)
	}

	b.Phone()
	for _, view := range []string{"Top", "Eyes", "3-D", "Overlay"} {
		b.Press(view)
		b.Screenshot("phone-" + view)
		b.Await(`document.documentElement.scrollWidth <= 360 && $("first").clientWidth > 320`, true)
	}
}

// networkCamera plays one picture with both eyes as MJPEG.
type networkCamera struct {
	picture atomic.Pointer[[]byte]
}

func (c *networkCamera) show(eyes [2]*image.Gray) {
	both := image.NewGray(image.Rect(0, 0, 2*boardtest.Width, boardtest.Height))
	for i, eye := range eyes {
		draw.Draw(both, eye.Rect.Add(image.Pt(i*boardtest.Width, 0)), eye, image.Point{}, draw.Src)
	}
	var file bytes.Buffer
	_ = jpeg.Encode(&file, both, &jpeg.Options{Quality: 95})
	c.picture.Store(new(file.Bytes()))
}

func (c *networkCamera) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "multipart/x-mixed-replace; boundary=frame")
	for ; r.Context().Err() == nil; time.Sleep(150 * time.Millisecond) {
		picture := *c.picture.Load()
		fmt.Fprintf(w, "--frame\r\nContent-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n%s\r\n", len(picture), picture)
		_ = http.NewResponseController(w).Flush()
	}
}

// markedWall photographs a mottled wall 0.8 m away, with two white marks that are 0.3 m apart.
func markedWall(studio boardtest.Studio) [2]*image.Gray {
	const half = 0.15 / boardtest.Square
	centreX, centreY := float64(studio.Columns-1)/2, float64(studio.Rows-1)/2
	studio.Shade = func(x, y float64) (shade float64) {
		if math.Hypot(math.Abs(x-centreX)-half, y-centreY) < 0.3 {
			return 1.2
		}
		for wave := 1.0; wave <= 24; wave++ {
			sin, cos := math.Sincos(2.4 * wave)
			shade += math.Sin((1+0.8*wave)*(x*cos+y*sin)+wave*wave) / 12
		}
		return max(-1.2, min(shade-0.3, 0.5))
	}
	pose := camera.Pose{Rotation: camera.Rodrigues(r3.Vec{}), Shift: r3.Vec{Z: 0.8}}
	return [2]*image.Gray{studio.Shoot(0, pose), studio.Shoot(1, pose)}
}

// boardBefore photographs a sheet with the board in each ninth of the picture, and then near the camera.
func boardBefore(wall [2]*image.Gray, studio boardtest.Studio, view int) (eyes [2]*image.Gray) {
	const margin, beside = 1.6, 1.27 // squares of paper around the inner corners; the shade that gives 255
	board := studio.Shade
	studio.Shade = func(x, y float64) float64 {
		if min(x, y, float64(studio.Columns-1)-x, float64(studio.Rows-1)-y) < -margin {
			return beside
		}
		return board(x, y)
	}
	sin, cos := math.Sincos(2.4 * float64(view))
	pose := camera.Pose{Rotation: camera.Rodrigues(r3.Vec{X: 0.45 * sin, Y: 0.45 * cos}), Shift: r3.Vec{X: 0.03, Z: 0.36}}
	if view < 9 {
		pose.Shift = r3.Vec{X: 0.03 + 0.15*float64(view%3-1), Y: 0.13 * float64(view/3-1), Z: 0.55}
	}
	for eye := range eyes {
		eyes[eye] = studio.Shoot(eye, pose)
		for i, level := range eyes[eye].Pix {
			if level == 255 {
				eyes[eye].Pix[i] = wall[eye].Pix[i]
			}
		}
	}
	return eyes
}

// findMarks returns the centres of the white pixels in the left and the right half of the daemon's picture.
func findMarks(t *testing.T, s *served) (marks [2]place) {
	picture, err := png.Decode(strings.NewReader(s.ask(t, "/latest/camera.png", "", 200)))
	if err != nil {
		t.Fatal(err)
	}
	var counts [2]float64
	for i, level := range picture.(*image.Gray).Pix {
		if x, y := float64(i%boardtest.Width)+0.5, float64(i/boardtest.Width)+0.5; level > 235 {
			half := int(2 * x / boardtest.Width)
			marks[half].X, marks[half].Y, counts[half] = marks[half].X+x/boardtest.Width, marks[half].Y+y/boardtest.Height, counts[half]+1
		}
	}
	for half, count := range counts {
		marks[half] = place{X: marks[half].X / count, Y: marks[half].Y / count}
	}
	return marks
}

func TestPageGoesFromAnUnknownCameraToMetres(t *testing.T) {
	b, studio, rig := browser.Start(t), boardtest.New(boardtest.Lens(400, false, -0.15), 7, 5), &networkCamera{}
	wall := markedWall(*studio)
	rig.show(wall)
	server := httptest.NewServer(rig)
	t.Cleanup(server.Close)
	ownState(t)
	args := []string{server.URL + "/video.mjpg", "--set", "capture.worker=" + workertest.Path(t), "--set", "capture.freeze=-1s"}
	s := serveInBackground(t, args...)
	b.Open(s.url)
	b.Shows("summary", "480×360")
	b.Screenshot("uncalibrated")
	b.Press("Calibrate the camera")
	b.Enter("#columns", studio.Columns)
	b.Enter("#rows", studio.Rows)
	b.Press("Board to print")
	if drawing, _ := os.ReadFile(b.Downloaded("chessboard.svg")); bytes.Count(drawing, []byte("h25v25")) != 8*6/2 {
		t.Errorf("the board to print is %s", drawing)
	}
	b.Enter("#square", 1000*boardtest.Square)
	b.Screenshot("board")
	rig.show(boardBefore(wall, *studio, 0))
	b.Await(pixelsOf("first", "r > 220")+" > 0.02", true) // the paper
	b.Press("Start")
	b.Await(`text("state") === "calibrating" && text("problems") === ""`, true)
	for i := range 10 {
		rig.show(boardBefore(wall, *studio, i))
		b.Await(`text("collected")`, fmt.Sprintf("%d of 25 views", i+1))
		b.Await(`text("second-value")`, "35 corners")
		if i == 5 {
			b.Screenshot("page-calibrate")
			b.Phone()
			b.Screenshot("phone-calibrate")
			b.Laptop()
		}
	}
	b.Press("Fit now")
	b.Await(`/The fit is (good|fair)/.test(text("verdict")) && /Between the lenses\s+(59\.[7-9]|60\.[0-3]) mm/.test(text("panel"))`, true)
	b.Screenshot("page-fit")
	rig.show(wall)
	b.Press("Apply")
	b.Await(`text("first-value")`, "0.80 m")

	b.Press("Overlay")
	b.Press("Measure")
	for _, mark := range findMarks(t, s) {
		b.Drag("first", mark)
	}
	b.Await(`Math.abs(parseFloat(text("first-value")) - 30) <= 0.5 && text("first-value").endsWith("cm apart")`, true)
	b.Screenshot("measure")
	b.Enter(`[id="stereo.disparities"]`, 128)
	b.Shows("panel", "Reset")
	b.Press("Download the config")
	if text, _ := os.ReadFile(b.Downloaded("saddle.yaml")); !bytes.Contains(text, []byte("They name files in")) || !bytes.Contains(text, []byte("side-by-side")) {
		t.Errorf("the config is\n%s", text)
	}
	if log := s.logged(); strings.Count(log, "running") != 1 {
		t.Errorf("the camera was opened again:\n%s", log)
	}

	s.stop()
	s = serveInBackground(t, args...)
	b.Open(s.url)
	b.Await(`text("first-value")`, "0.80 m")
	b.Await(`$("stereo.disparities").value`, "128")
	s.ask(t, "/control/calibration/forget", "{}", 200)
	b.Await(`button("Calibrate the camera") !== undefined`, true)
}

func TestPagePaintsClassesAndDrawsZones(t *testing.T) {
	floorName, zoneName := shown(`<i>Boden</i> "ü"`, "floor"), shown("<b>Tür</b>", "Path")
	b := browser.Start(t)
	ownState(t)
	args := []string{"demo", "--task", "segment", demoSize}
	s := serveInBackground(t, args...)
	sky, floor, wall := place{X: 0.5, Y: 0.04}, place{X: 0.5, Y: 0.93}, place{X: 0.42, Y: 0.2}
	paint := func(class int, at place) {
		b.Await(fmt.Sprintf(`($("brush-%d").click(), text("state"))`, class), "paused")
		b.Drag("first", place{X: at.X - 0.1, Y: at.Y}, at, place{X: at.X + 0.1, Y: at.Y})
	}
	reads := func(at place, name string) {
		t.Helper()
		b.Hover("first", at)
		b.Await(`text("first-value")`, name)
	}
	b.Open(s.url)
	b.Await(`text("state")`, "live")
	b.Press("Classes")
	b.Press("Mark this frame")
	b.Enter("#class-1", "sky")
	b.Enter("#class-2", floorName)
	paint(1, sky)
	b.Await(`text("lesson").includes("only one class") && !button("Save")`, true)
	paint(2, floor)
	reads(place{X: 0.3, Y: 0.96}, floorName)
	b.Press("Watch it live")
	b.Shows("panel", "running live")
	reads(sky, "sky")

	b.Press("Mark this frame")
	b.Press("Add a class")
	b.Enter("#class-3", "wall")
	paint(3, wall)
	reads(wall, "wall")
	b.Press("Add a class")
	b.Enter("#class-4", "crate")
	paint(4, place{X: 0.13, Y: 0.7})
	paint(1, sky)
	paint(2, floor)
	b.Await(`text("panel").includes("Frame 2") && text("lesson") === ""`, true)
	b.Screenshot("page-classes")
	b.Press("Save")
	b.Shows("message", "The classes are in use")
	reads(wall, "wall")

	b.Press("Zones")
	b.Press("Draw a zone")
	for _, corner := range []place{{X: 0.3, Y: 0.85}, {X: 0.7, Y: 0.85}, {X: 0.7, Y: 0.98}, {X: 0.3, Y: 0.98}, {X: 0.3, Y: 0.85}} {
		b.Drag("first", corner)
	}
	b.Enter("#zone-0-name", zoneName)
	b.Enter("#zone-0-class", floorName)
	b.Enter("#zone-0-threshold", 50)
	b.Enter("#zone-0-hold_s", 0)
	b.Enter("#zone-0-hysteresis", 5)
	b.Press("Save zones")
	b.Shows("message", "hysteresis is 5")
	b.Enter("#zone-0-hysteresis", 0.2)
	b.Press("Save zones")
	b.Shows("zone-0-state", "Now on")
	b.Screenshot("page-zones")
	b.Enter("#zone-0-class", "sky")
	b.Press("Draw a mask")
	for _, corner := range []place{{X: 0.02, Y: 0.3}, {X: 0.2, Y: 0.3}, {X: 0.02, Y: 0.6}} {
		b.Drag("first", corner)
	}
	b.Press("Finish")
	b.Press("Save zones")
	b.Shows("zone-0-state", "Now off")

	s.stop()
	s = serveInBackground(t, args...)
	b.Phone()
	b.Open(s.url)
	b.Press("Zones")
	b.Shows("zone-0-state", "Now off")
	b.Await(`$("zone-0-name").value`, zoneName)
	b.Await(`text("panel").includes("Mask 1") && document.documentElement.scrollWidth <= 360`, true)
	b.Screenshot("phone-zones")

	// A saved model takes further frames, and keeps the classes that they do not show.
	b.Press("Classes")
	b.Await(`$("class-3").value`, "wall")
	b.Press("Mark this frame")
	paint(3, wall)
	reads(sky, "sky")
	b.Screenshot("phone-classes")
}
