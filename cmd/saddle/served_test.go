package main

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/sink"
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

// awaitMap returns the metadata of the next map.
func (s *served) awaitMap(t *testing.T) (info sink.Info) {
	t.Helper()
	if err := json.NewDecoder(strings.NewReader(s.ask(t, "/stream?limit=1&step=64", "", 200))).Decode(&info); err != nil {
		t.Fatal(err)
	}
	return info
}
