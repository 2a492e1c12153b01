package main

import (
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/workertest"
)

func TestBenchGoesFromTheCameraToTheSinkBesideOpenCV(t *testing.T) {
	t.Setenv("SADDLE_OPENCV", workertest.Path(t))
	var got struct {
		Way wayReport `json:"camera_to_sink"`
	}
	words := []string{"bench", "--task", "Camera", "--size", "192x128", "--frames", "4"}
	saddle(t, append(words, "--json")...).json(t, &got)
	if r := got.Way; r.ValidPercent < 60 || r.OpenCV == nil || r.OpenCV.Stages[2].MS.Min <= 0 || r.Saddle.Stages[2].MS.Min <= 0 {
		t.Errorf("got %+v", r)
	}
	t.Setenv("SADDLE_OPENCV", "/absent")
	if text := saddle(t, words...).ok(t).out; !strings.Contains(text, "receive and decode") || !strings.Contains(text, "OpenCV is left out") {
		t.Error(text)
	}
}
