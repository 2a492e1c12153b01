package config

import (
	"reflect"
	"strings"
	"testing"
	"time"
)

func TestSetTakesValuesAsTheyAreTyped(t *testing.T) {
	got, want := Default(), Default()
	want.Capture.Source, want.HTTP.Listen, want.Plan.Budget = "videotestsrc ! video/x-raw, width=64 # : ~", "", 33*time.Millisecond
	want.Segment.Colors, want.Calib.Files, want.Compute.CPUs, want.ROS.Record.Topics = []string{"#ff0000", "#00ff00"}, []string{"a,b.yaml"}, []int{1, 2}, nil
	want.ROS.Name, want.Flow.Range, want.Compute.WarmStart = "null", 8, false
	for key, value := range map[string]string{
		"capture.source": want.Capture.Source, "http.listen": "", "Plan.Budget": "33ms", "segment.colors": "#ff0000, #00ff00", "calib.files": `["a,b.yaml"]`,
		"compute.cpus": "1,2", "ros.record.topics": "", "ros.name": "null", "flow": "{range: 8}", "compute.warm-start": "off",
	} {
		if err := got.Set(key, value); err != nil {
			t.Error(err)
		}
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got\n%+v\nnot\n%+v", got, want)
	}
	for _, bad := range [][3]string{
		{"stereo.disparity", "1", "did you mean stereo.disparities?"}, {"disparities", "1", "did you mean stereo.disparities?"}, {"no.such.key", "", "unknown key"},
		{"stereo.disparities", "", "stereo.disparities: give a whole number"}, {"stereo", "3", "must hold keys"}, {"calib.files", "[a", "calib.files"},
	} {
		if err := got.Set(bad[0], bad[1]); err == nil || !strings.Contains(err.Error(), bad[2]) {
			t.Errorf("%q gave %v", bad, err)
		}
	}
}

func TestEveryKeySurvivesGetAndSet(t *testing.T) {
	c := Default()
	for _, k := range orderedKeys {
		if value, err := c.Get(k.path); err == nil {
			if err := c.Set(k.path, value); err != nil || !reflect.DeepEqual(c, Default()) {
				t.Fatalf("%s as %q: %v", k.path, value, err)
			}
		}
	}
}

func TestPublicFileLoadsAndKeepsSecrets(t *testing.T) {
	c := Default()
	c.Capture.Source, c.Capture.Split, c.Calib.Files, c.Plan.FPS = "0", "side-by-side", []string{"a: b.yaml", "#1"}, 7.5
	want := c
	c.HTTP.Token = "hunter2-hunter2-hunter2"
	text, err := c.Public()
	if got, loadErr := parse("my.yaml", string(text)); err != nil || loadErr != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%v, %v in\n%s", err, loadErr, text)
	}
	c.Capture.Source, c.ROS.Foxglove.Token, c.ROS.Rosbridge.URL = "rtsp://me:hunter2@camera/", c.HTTP.Token, "ws://me:hunter2@robot/"
	if text, _ := c.Public(); strings.Contains(string(text), "hunter") || strings.Count(string(text), "left out") != 4 {
		t.Errorf("got\n%s", text)
	}
}

func parse(path, text string) (Config, error) { return Default().parse(path, text, nil) }
