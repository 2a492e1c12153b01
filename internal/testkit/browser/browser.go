// Package browser drives Chromium in tests, as a user would.
package browser

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

const patience = 2 * time.Minute

type object = map[string]any

// Tab drives one tab of Chromium by its DevTools protocol, over a pair of pipes.
type Tab struct {
	t          *testing.T
	commands   *os.File
	replies    *bufio.Reader
	calls      int
	session    string
	downloads  string
	complaints []string // exceptions, and refusals under the page's content policy
}

// Start opens an empty tab of a laptop's size. The test fails if the page throws an exception or breaks its content policy.
func Start(t *testing.T) *Tab {
	t.Helper()
	if testing.Short() {
		t.Skip("starts a browser")
	}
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
	_ = replies.SetDeadline(time.Now().Add(5 * patience))
	t.Cleanup(func() {
		_ = chromium.Process.Kill()
		_ = chromium.Wait()
		commands.Close()
		replies.Close()
		os.RemoveAll(profile)
	})
	b := &Tab{t: t, downloads: t.TempDir(), commands: commands, replies: bufio.NewReader(replies)}
	var tab struct{ TargetID, SessionID string }
	b.call("Browser.setDownloadBehavior", object{"behavior": "allow", "downloadPath": b.downloads}, nil)
	b.call("Target.createTarget", object{"url": "about:blank"}, &tab)
	b.call("Target.attachToTarget", object{"targetId": tab.TargetID, "flatten": true}, &tab)
	b.session = tab.SessionID
	b.call("Runtime.enable", object{}, nil)
	b.call("Log.enable", object{}, nil)
	b.Laptop()
	t.Cleanup(func() {
		if b.complaints != nil {
			t.Errorf("the browser complained: %q", b.complaints)
		}
	})
	return b
}

func (b *Tab) call(method string, params object, result any) {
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
