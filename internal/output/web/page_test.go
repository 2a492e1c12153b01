package web

import (
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/browser"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/sink"
)

// The page's controls are tested on a whole daemon, in cmd/saddle.
func TestPageShowsEachKindOfMap(t *testing.T) {
	const token, value, state = "0123456789+abcdef", `text("first-value")`, `text("state")`
	left, right := browser.Place{X: 0.25, Y: 0.5}, browser.Place{X: 0.75, Y: 0.5}
	b, s := browser.Start(t), newStage(t, token, testMap(sink.Stereo))
	b.Open(s.url + "/?token=" + token)
	b.Await(state, "live")
	b.Await(value, "1.25 m")
	b.Shows("timing", "12.0 of 33.0 ms")
	b.Shows("solver", "950")
	// Unknown is black, and near is redder than far.
	b.Await(`((red) => red(9, 0) === 0 && red(300, 9) > red(9, 9))((x, y) => $("first").getContext("2d").getImageData(x, y, 1, 1).data[0])`, true)
	b.Hover("first", left)
	b.Await(value, "5.00 m")
	b.Press("Settings")
	b.Shows("panel", "set http.control")

	// The points are at x = -0.8 m, z = 5 m and x = 0.2 m, z = 1.25 m.
	b.Press("Measure")
	b.Drag("first", left)
	b.Drag("first", right)
	b.Await(value, "3.88 m apart")
	b.Press("Measure")

	b.Press("Pause")
	b.Await(state, "paused")
	s.show(testMap(sink.Flow))
	b.Press("Download")
	b.Press(".npy")
	b.Press("Snapshot")
	peertest.Python(t, ".", `
assert np.load("`+b.Downloaded("*-depth.npy")+`")[100, 300] == 1.25
picture = cv2.imread("`+b.Downloaded("*-view.png")+`")
assert picture[99, -9, 2] > picture[99, 9, 2], "near is redder"
`)
	b.Press("Resume")
	b.Hover("first", left)
	b.Await(value, "x -2.0, y 0.0 px")

	b.Phone()
	s.show(testMap(sink.Segment))
	b.Await(value, "floor")
	b.Await(`document.documentElement.scrollWidth <= 360 && $("first").clientWidth > 320`, true)
	b.Tap("first", right)
	b.Await(value, "<b>Tür</b>")

	s.show(staleMap())
	b.Await(state, "no fresh map")
	b.Await(`text("problems")`, "camera absent: plug it in")
	b.Await(`getComputedStyle($("first-value")).visibility`, "hidden")
	_ = s.Close()
	b.Await(state, "disconnected")
}
