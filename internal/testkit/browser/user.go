package browser

import (
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// Laptop gives the tab a small laptop's screen.
func (b *Tab) Laptop() { b.screen(1280, 720, 1, false) }

// Phone gives the tab a small phone's screen.
func (b *Tab) Phone() { b.screen(360, 740, 2, true) }

func (b *Tab) screen(width, height, scale int, mobile bool) {
	b.call("Emulation.setDeviceMetricsOverride", object{"width": width, "height": height, "deviceScaleFactor": scale, "mobile": mobile}, nil)
}

// Open goes to an address.
func (b *Tab) Open(url string) { b.call("Page.navigate", object{"url": url}, nil) }

const helpers = `const $ = (id) => document.getElementById(id), text = (id) => $(id)?.innerText,
	button = (name) => [...document.querySelectorAll("button, summary, a")].find((b) => b.innerText.trim().startsWith(name) && b.checkVisibility() && !b.disabled && !b.ariaBusy);`

// Eval returns the value of an expression, or nil if it throws. In it $(id) is an element, text(id)
// what that shows, and button(name) one that can be pressed.
func (b *Tab) Eval(expression string) any {
	b.t.Helper()
	var reply struct{ Result struct{ Value any } }
	b.call("Runtime.evaluate", object{"expression": "(async () => {" + helpers + "return (" + expression + ")})().catch(() => null)", "returnByValue": true, "awaitPromise": true}, &reply)
	return reply.Result.Value
}

// Await waits for an expression to have a value.
func (b *Tab) Await(expression string, want any) {
	b.t.Helper()
	for begin := time.Now(); b.Eval(expression) != want; time.Sleep(30 * time.Millisecond) {
		if time.Since(begin) > patience || b.complaints != nil {
			b.Screenshot("failure")
			b.t.Fatalf("%s is %v, not %v; the page says\n%v", expression, b.Eval(expression), want, b.Eval("document.body.innerText"))
		}
	}
}

// Shows waits for an element to show some text.
func (b *Tab) Shows(id, text string) {
	b.t.Helper()
	b.Await(fmt.Sprintf("text(%q).includes(%q)", id, text), true)
}

// Press waits for the button whose text begins with name, and presses it.
func (b *Tab) Press(name string) {
	b.t.Helper()
	b.Await(fmt.Sprintf("(button(%q).click(), true)", name), true)
}

// Enter waits for the input that a selector finds, and gives it a value.
func (b *Tab) Enter(selector string, value any) {
	b.t.Helper()
	b.Await(fmt.Sprintf(`Object.assign(document.querySelector(%q), {value: %q}).dispatchEvent(new Event("change", {bubbles: true}))`, selector, fmt.Sprint(value)), true)
}

// Place is a point of an element, as shares of its width and height.
type Place struct{ X, Y float64 }

func (b *Tab) locate(id string, p Place) object {
	box := fmt.Sprintf(`($(%q).scrollIntoView({block: "nearest"}), $(%[1]q).getBoundingClientRect())`, id)
	return object{"x": b.Eval(fmt.Sprintf("%s.left + %g * %[1]s.width", box, p.X)), "y": b.Eval(fmt.Sprintf("%s.top + %g * %[1]s.height", box, p.Y))}
}

func (b *Tab) mouse(kind, id string, p Place, button string) {
	event := b.locate(id, p)
	event["type"], event["button"], event["clickCount"] = kind, button, 1
	b.call("Input.dispatchMouseEvent", event, nil)
}

// Hover moves the mouse over an element.
func (b *Tab) Hover(id string, p Place) { b.mouse("mouseMoved", id, p, "none") }

// Drag presses the mouse at the first place and lets go at the last. With one place it clicks.
func (b *Tab) Drag(id string, path ...Place) {
	b.mouse("mousePressed", id, path[0], "left")
	for _, p := range path[1:] {
		b.mouse("mouseMoved", id, p, "left")
	}
	b.mouse("mouseReleased", id, path[len(path)-1], "left")
}

// Tap touches an element with a finger.
func (b *Tab) Tap(id string, p Place) {
	b.call("Input.dispatchTouchEvent", object{"type": "touchStart", "touchPoints": []object{b.locate(id, p)}}, nil)
	b.call("Input.dispatchTouchEvent", object{"type": "touchEnd", "touchPoints": []object{}}, nil)
}

// Downloaded waits for a download whose name fits a pattern, and returns its path.
func (b *Tab) Downloaded(pattern string) string {
	b.t.Helper()
	for begin := time.Now(); time.Since(begin) < patience; time.Sleep(30 * time.Millisecond) {
		paths, _ := filepath.Glob(filepath.Join(b.downloads, pattern))
		if unfinished, _ := filepath.Glob(filepath.Join(b.downloads, "*.crdownload")); len(paths) > 0 && len(unfinished) == 0 {
			return paths[0]
		}
	}
	b.t.Fatalf("nothing named %s was downloaded; the page says\n%v", pattern, b.Eval("document.body.innerText"))
	return ""
}

var screenshots = os.Getenv("SADDLE_SCREENSHOTS")

// Photographed reports whether $SADDLE_SCREENSHOTS names a folder for screenshots.
func Photographed() bool { return screenshots != "" }

// Screenshot saves a picture to look at, if there is a folder for it.
func (b *Tab) Screenshot(name string) {
	if !Photographed() {
		return
	}
	time.Sleep(time.Second) // for the page to catch up
	b.Eval(`$("message").replaceChildren()`)
	var picture struct{ Data []byte }
	b.call("Page.captureScreenshot", object{"format": "webp", "quality": 85}, &picture)
	if err := os.WriteFile(filepath.Join(screenshots, name+".webp"), picture.Data, 0o600); err != nil {
		b.t.Error(err)
	}
}
