package web

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

const browserTimeout = 2 * time.Minute

type object = map[string]any

// browser drives one tab of Chromium by its DevTools protocol, over a pair of pipes.
type browser struct {
	t          *testing.T
	commands   *os.File
	replies    *bufio.Reader
	calls      int
	session    string
	complaints []string // exceptions, and refusals under the page's content policy
}

func newBrowser(t *testing.T) *browser {
	t.Helper()
	if _, err := exec.LookPath("chromium"); err != nil {
		shareddata.Missing(t, "Chromium is not installed")
	}
	theirIn, commands, _ := os.Pipe()
	replies, theirOut, _ := os.Pipe()
	profile, _ := os.MkdirTemp("", "chromium") // its helpers may outlive it by a moment, which TempDir would fail on
	chromium := exec.Command("chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--hide-scrollbars",
		"--remote-debugging-pipe", "--user-data-dir="+profile, "--disable-background-networking", "--disable-component-update",
		"--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
	chromium.ExtraFiles = []*os.File{theirIn, theirOut}
	if err := chromium.Start(); err != nil {
		t.Fatal(err)
	}
	theirIn.Close()
	theirOut.Close()
	_ = replies.SetDeadline(time.Now().Add(2 * browserTimeout))
	t.Cleanup(func() {
		_ = chromium.Process.Kill()
		_ = chromium.Wait()
		commands.Close()
		replies.Close()
		os.RemoveAll(profile)
	})
	b := &browser{t: t, commands: commands, replies: bufio.NewReader(replies)}
	var tab struct{ TargetID, SessionID string }
	b.call("Target.createTarget", object{"url": "about:blank"}, &tab)
	b.call("Target.attachToTarget", object{"targetId": tab.TargetID, "flatten": true}, &tab)
	b.session = tab.SessionID
	b.call("Runtime.enable", object{}, nil)
	b.call("Log.enable", object{}, nil)
	return b
}

func (b *browser) call(method string, params object, result any) {
	b.t.Helper()
	b.calls++
	request := object{"id": b.calls, "method": method, "params": params}
	if b.session != "" {
		request["sessionId"] = b.session
	}
	text, _ := json.Marshal(request)
	_, _ = b.commands.Write(append(text, 0))
	for {
		text, err := b.replies.ReadBytes(0)
		if err != nil {
			b.t.Fatalf("%s: %v", method, err)
		}
		var reply struct {
			ID            int
			Method        string
			Params        struct{ Entry struct{ Source string } }
			Result, Error json.RawMessage
		}
		switch _ = json.Unmarshal(text[:len(text)-1], &reply); {
		case reply.Method == "Runtime.exceptionThrown", reply.Params.Entry.Source == "security":
			b.complaints = append(b.complaints, string(text))
		case reply.Error != nil:
			b.t.Fatalf("%s: %s", method, reply.Error)
		case reply.ID == b.calls:
			_ = json.Unmarshal(reply.Result, result)
			return
		}
	}
}

// eval returns the value of an expression, in which $ finds an element by its id.
func (b *browser) eval(expression string) any {
	b.t.Helper()
	var reply struct{ Result struct{ Value any } }
	b.call("Runtime.evaluate", object{"expression": "(($) => " + expression + ")((id) => document.getElementById(id))", "returnByValue": true}, &reply)
	return reply.Result.Value
}

// await waits for an expression to have a value.
func (b *browser) await(expression string, want any) {
	b.t.Helper()
	for begin := time.Now(); b.eval(expression) != want; time.Sleep(20 * time.Millisecond) {
		if time.Since(begin) > browserTimeout {
			b.t.Fatalf("%s is %v, not %v; %q", expression, b.eval(expression), want, b.complaints)
		}
	}
}

// screenshot saves a picture to look at, if $SADDLE_SCREENSHOTS names a folder.
func (b *browser) screenshot(name string) {
	if folder := os.Getenv("SADDLE_SCREENSHOTS"); folder != "" {
		var picture struct{ Data []byte }
		b.call("Page.captureScreenshot", object{"captureBeyondViewport": true}, &picture)
		if err := os.WriteFile(filepath.Join(folder, name+".png"), picture.Data, 0o600); err != nil {
			b.t.Error(err)
		}
	}
}
