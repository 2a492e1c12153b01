package web

import (
	"fmt"
	"testing"

	"github.com/saddle-vision/saddle/sink"
)

// at returns the place on the screen of a share of the map's width, half way down.
func (b *browser) at(share float64) (x, y any) {
	const box = `$("map").getBoundingClientRect()`
	return b.eval(fmt.Sprintf("%s.left + %g * %[1]s.width", box, share)), b.eval(box + ".top + " + box + ".height / 2")
}

func TestPageInChromium(t *testing.T) {
	if testing.Short() {
		t.Skip("starts a browser")
	}
	const token, value, state = "0123456789+abcdef", `$("value")?.textContent`, `$("state")?.textContent`
	s, b := newStage(t, token, testMap(sink.Stereo)), newBrowser(t)
	b.call("Emulation.setDeviceMetricsOverride", object{"width": 1280, "height": 800, "deviceScaleFactor": 1, "mobile": false}, nil)
	b.call("Page.navigate", object{"url": s.url + "/?token=" + token}, nil)
	b.await(state, "live")
	b.await(value, "1.25 m")
	b.await(`$("camera").getBoundingClientRect().right < $("map").getBoundingClientRect().left`, true)
	b.await(`$("timing").textContent.includes("12.0 of 33.0 ms") && $("solver").textContent.includes("Lower bound950")`, true)
	// Unknown is black, and near is redder than far.
	b.await(`{ const red = (x, y) => $("map").getContext("2d").getImageData(x, y, 1, 1).data[0]; return red(9, 0) === 0 && red(300, 9) > red(9, 9) }`, true)
	x, y := b.at(0.25)
	b.call("Input.dispatchMouseEvent", object{"type": "mouseMoved", "x": x, "y": y}, nil)
	b.await(value, "5.00 m")
	b.screenshot("stereo")

	s.show(testMap(sink.Flow))
	b.await(value, "x -2.0, y 0.0 px")
	b.screenshot("flow")

	b.call("Emulation.setDeviceMetricsOverride", object{"width": 360, "height": 740, "deviceScaleFactor": 2, "mobile": true}, nil)
	s.show(testMap(sink.Segment))
	b.await(value, "floor")
	b.await(`document.documentElement.scrollWidth <= 360 && $("map").clientWidth > 320`, true)
	x, y = b.at(0.75)
	b.call("Input.dispatchTouchEvent", object{"type": "touchStart", "touchPoints": []object{{"x": x, "y": y}}}, nil)
	b.await(value, "<b>Tür</b>")
	b.screenshot("phone")

	s.show(staleMap())
	b.await(state, "no fresh map")
	b.await(`$("problems").textContent`, "camera absent: plug it in")
	b.await(`getComputedStyle($("value")).visibility`, "hidden")
	b.screenshot("stale")
	_ = s.Close()
	b.await(state, "disconnected")
	if b.complaints != nil {
		t.Errorf("the browser complained: %q", b.complaints)
	}
}
