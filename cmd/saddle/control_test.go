package main

import (
	"fmt"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const smallDemo = "--set=capture={width: 160, height: 120, fps: 20}"

// disparities reads the range off a map, from the nearest depth that it reaches.
func (s *served) disparities(t *testing.T) int {
	t.Helper()
	c := s.awaitMap(t).Camera
	return int(math.Round(c.Focal*c.Baseline/c.MinDepth)) + 1
}

func TestChangesHoldUntilTheConfigIsEdited(t *testing.T) {
	state := ownState(t)
	s := serveInBackground(t, "demo", smallDemo)
	if s.ask(t, "/control/settings", `{"stereo.disparities": 32, "compute.preset": "fast"}`, 200); s.disparities(t) != 32 {
		t.Error("the change did not take effect")
	}
	s.stop()
	for flag, want := range map[string]int{"stereo.dense=false": 32, "http.control=false": 32, "stereo.disparities=48": 48, "capture.swap=true": 64} {
		s = serveInBackground(t, "demo", smallDemo, "--set", flag)
		if got := s.disparities(t); got != want {
			t.Errorf("with %s the range is %d, not %d", flag, got, want)
		}
		s.stop()
	}
	s = serveInBackground(t, "demo", smallDemo)
	if s.ask(t, "/control/settings", `{"stereo.disparities": null}`, 200); s.disparities(t) != 64 {
		t.Error("the change was not undone")
	}
	s.stop()
	stored, _ := filepath.Glob(filepath.Join(state, "*", "*"))
	for text, want := range map[string]string{`{"version": 2, "changes": 1}`: "has version 2", `{"version": 1, "chan`: "is damaged"} {
		if err := os.WriteFile(stored[0], []byte(text), 0o600); err != nil || len(stored) != 1 {
			t.Fatal(stored, err)
		}
		saddle(t, "run", "demo").fails(t, exitBadConfig, stored[0]+" "+want)
	}
}

func TestControlTakesOnlyWhatIsOnItsList(t *testing.T) {
	state := ownState(t)
	s := serveInBackground(t, "demo", smallDemo)
	for _, c := range []struct {
		path, body string
		status     int
		why        string
	}{
		{"settings", `{"capture.source": "other.mp4"}`, 422, "cannot be changed"},
		{"settings", `{"stereo.disparities": 32, "save.folder": "maps"}`, 422, "cannot be changed"},
		{"settings", `{"stereo": "{dense: true}"}`, 422, "cannot be changed"},
		{"settings", `{"compute.preset": "maps/fast"}`, 422, "preset"},
		{"settings", `{"stereo.disparities": 1.5}`, 422, "whole number"},
		{"settings", `{"obstacles.above": -5}`, 422, "obstacles"},
		{"settings", `{} {}`, 400, "cannot read"},
		{"record", `{"on": true, "folder": "maps"}`, 400, "unknown field"},
		{"calibration/start", `{"columns": 9, "rows": 6, "square_mm": 0}`, 422, "the square is 0"},
		{"calibration/apply", `{}`, 422, "no fit"},
		{"calibration/changes.json", "", 404, "left.yaml"},
		{"recordings/changes.json", "", 404, "no such recording"},
		{"zones", `{"zones": [{"name": "a", "gpio": "GPIO17"}]}`, 400, "unknown field"},
		{"zones", `{"zones": [{"name": "a", "polygon": [[0, 0], [640, 0], [0, 480]]}]}`, 422, "outside the picture"},
		{"settings", `{"capture.exposure": "5ms"}`, 422, "no exposure"},
		{"classes/learn", `{"frames": [{"sequence": 99999}]}`, 422, "no longer has"},
	} {
		if why := s.ask(t, "/control/"+c.path, c.body, c.status); !strings.Contains(why, c.why) {
			t.Errorf("%s %s: %s", c.path, c.body, why)
		}
	}
	form, err := http.Post(s.url+"/control/settings", "text/plain", strings.NewReader(`{"stereo.disparities": 32}`))
	if err != nil {
		t.Fatal(err)
	}
	form.Body.Close()
	if stored, _ := filepath.Glob(filepath.Join(state, "*", "*")); form.StatusCode != http.StatusUnsupportedMediaType || stored != nil || s.disparities(t) != 64 {
		t.Errorf("a form gets %d, and the state folder has %q", form.StatusCode, stored)
	}
}

func TestZonesOfOneTaskDoNotStopAnother(t *testing.T) {
	ownState(t)
	s := serveInBackground(t, "demo", smallDemo)
	s.ask(t, "/control/zones", `{"zones": [{"name": "dock", "measure": "nearest", "threshold": 2}]}`, 200)
	s.stop()
	for task, want := range map[string]bool{"flow": false, "stereo": true} {
		s = serveInBackground(t, "demo", smallDemo, "--task", task)
		if controls := s.ask(t, "/control/", "", 200); strings.Contains(controls, "dock") != want {
			t.Errorf("%s has %s", task, controls)
		}
		s.stop()
	}
}

func TestAChangeThatFailsLateIsTakenBack(t *testing.T) {
	state := ownState(t)
	// With these principal points a short range lies beyond infinity, which only the first frame shows.
	s := serveInBackground(t, "demo", smallDemo, "--set", "stereo={focal: 128, baseline: 0.1, doffs: -20}")
	before := s.awaitMap(t).Camera.MinDepth
	if why := s.ask(t, "/control/settings", `{"stereo.disparities": 16}`, 422); !strings.Contains(why, "beyond infinity") {
		t.Error(why)
	}
	// A file in the folder's place keeps even root from storing.
	if err := os.Remove(state); err != nil || os.WriteFile(state, nil, 0o600) != nil {
		t.Fatal("the refused change was stored: ", err)
	}
	if why := s.ask(t, "/control/settings", `{"stereo.disparities": 48}`, 422); !strings.Contains(why, "set state_folder") {
		t.Error(why)
	}
	if after := s.awaitMap(t).Camera.MinDepth; after != before {
		t.Errorf("the nearest depth went from %g to %g", before, after)
	}
}

func TestAConfigFileAloneGivesNoControl(t *testing.T) {
	ownState(t)
	file := settingsFile(t, "stereo: {disparities: 16}\nhttp: {listen: '0.0.0.0:1'}") // which needs a token, but for the flags
	s := serveInBackground(t, "--config", file, smallDemo, "--set", "stereo.disparities=24")
	s.ask(t, "/control/config.yaml", "", 403)
	if why := s.ask(t, "/control/settings", `{"stereo.disparities": 32}`, 403); !strings.Contains(why, "http.control") || s.disparities(t) != 24 {
		t.Error(why)
	}
}

func TestRunExplainsMistakesInItsFlags(t *testing.T) {
	saddle(t, "run").fails(t, 2, "name a source")
	saddle(t, "run", "demo", "--set", "stereo.disparity=1").fails(t, 2, "did you mean stereo.disparities")
	saddle(t, "run", "demo", "--set", "stereo.dense").fails(t, 2, "KEY=VALUE")
	saddle(t, "run", "demo", "--set", "http.listen=:8642").fails(t, exitBadConfig, "needs a token")
	saddle(t, "run", "absent.mp4", "--task", "flow").fails(t, exitBadConfig, "absent.mp4")
}

func TestShareMakesOneTokenForAllRuns(t *testing.T) {
	state := ownState(t)
	var tokens []string
	for range 2 {
		c := runCommand{Source: "demo", Share: true}
		s, err := c.settings(t.Context(), &console{})
		info, _ := os.Stat(filepath.Join(state, "token"))
		if got := fmt.Sprint(err, s.Check(), " ", s.HTTP.Listen, " ", info.Mode()); got != "<nil> <nil> :8642 -rw-------" {
			t.Error(got)
		}
		tokens = append(tokens, c.token)
	}
	if len(tokens[0]) < 16 || tokens[0] != tokens[1] {
		t.Errorf("the tokens are %q", tokens)
	}
}
