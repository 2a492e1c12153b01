package main

import (
	"context"
	"io"
	"net/http"
	"os"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/internal/testkit/browser"
)

// served is "saddle run" at work in the background.
type served struct {
	url  string
	stop func()

	mu  sync.Mutex
	log strings.Builder
}

func (s *served) Write(text []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.log.Write(text)
}

func (s *served) logged() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.log.String()
}

var pageAddress = regexp.MustCompile(`the live view is at (http://[^/]+)/`)

// serveInBackground starts a daemon whose maps do not go stale on a busy machine, and waits for its address.
func serveInBackground(t *testing.T, args ...string) *served {
	t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	s, ended := &served{}, make(chan struct{})
	s.stop = func() { cancel(); <-ended }
	go func() {
		defer close(ended)
		execute(ctx, append([]string{"run", "--set", "http.listen=127.0.0.1:0", "--set", "max_age=1m", "--set", "capture.timeout=1m", "--set", "compute.threads=1"}, args...), &console{s, s})
	}()
	t.Cleanup(func() {
		if s.stop(); t.Failed() {
			t.Logf("the log:\n%s", s.logged())
		}
	})
	for {
		if found := pageAddress.FindStringSubmatch(s.logged()); found != nil {
			s.url = found[1]
			return s
		}
		select {
		case <-ended:
			t.Fatal("the daemon did not start")
		case <-time.After(10 * time.Millisecond):
		}
	}
}

// ask makes a GET, or a POST if there is a body, and returns the answer, which must have a status.
func (s *served) ask(t *testing.T, path, body string, status int) string {
	t.Helper()
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, s.url+path, strings.NewReader(body))
	if body != "" {
		request.Method = http.MethodPost
		request.Header.Set("Content-Type", "application/json")
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != status {
		t.Fatalf("%s %s: status %d, %.300q, %v; want %d", path, body, response.StatusCode, answer, err, status)
	}
	return string(answer)
}

// ownState gives the test a state folder as systemd does.
func ownState(t *testing.T) string {
	folder := t.TempDir()
	t.Setenv("STATE_DIRECTORY", folder)
	return folder
}

// demoSize is small, unless screenshots are to be looked at.
func demoSize() string {
	if os.Getenv("SADDLE_SCREENSHOTS") != "" {
		return "capture={width: 640, height: 480, fps: 5}"
	}
	return "capture={width: 192, height: 144, fps: 10}"
}

// ink counts the coloured pixels of a canvas, and sums their places.
const ink = `((id) => { const c = $(id), p = c.getContext("2d").getImageData(0, 0, c.width, c.height).data; let count = 0, places = 0;
	for (let i = 0; i < p.length; i += 4) if (Math.abs(p[i] - p[i + 2]) > 30) { count++; places += i; } return {count, places}; })`

func TestPageViewsSettingsAndRecording(t *testing.T) {
	b := browser.Start(t)
	ownState(t)
	s := serveInBackground(t, "demo", "--set", demoSize())
	b.Open(s.url)
	b.Await(`text("state")`, "live")
	b.Screenshot("depth")
	for _, view := range [][2]string{{"Confidence", "Confidence"}, {"Overlay", "Depth"}, {"Eyes", "Focus"}, {"3-D", "Point cloud"}} {
		b.Press(view[0])
		b.Shows("panes", view[1])
		b.Screenshot(view[0])
	}
	b.Phone()
	b.Press("Overlay")
	b.Screenshot("phone")
	b.Press("Eyes")
	b.Screenshot("phone-eyes")
}
