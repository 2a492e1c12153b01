package ros

import (
	"fmt"
	"strings"
	"time"

	"github.com/saddle-vision/saddle/sink"
)

// DiagnosticsTopic carries the daemon's health, in the messages of Diagnostics.
var DiagnosticsTopic = Topic{Name: "/diagnostics", Type: typeOf[diagnosticArray]()}

// The levels of a DiagnosticStatus.
const (
	levelOK octet = iota
	levelWarn
	levelError
)

// Diagnostics returns a daemon's status as a message. Its keys are those of /status.
func Diagnostics(name string, s sink.Status, now time.Time) any {
	report := diagnosticStatus{Level: levelOK, Name: name + ": maps", Message: "OK", HardwareID: name}
	switch {
	case !s.Healthy:
		report.Level, report.Message = levelError, s.Problem
	case len(s.Warnings) > 0:
		report.Level, report.Message = levelWarn, strings.Join(s.Warnings, "; ")
	}
	add := func(key string, value any) { report.Values = append(report.Values, keyValue{key, fmt.Sprint(value)}) }
	add("task", s.Task)
	add("frames", s.Frames)
	add("late_frames", s.LateFrames)
	add("compute_ms", s.ComputeMS)
	add("iterations", s.Iterations)
	add("valid_percent", s.ValidPercent)
	add("row_error_px", s.RowErrorPx)
	add("nearest_m", s.NearestM)
	add("camera.state", s.Camera.State)
	add("camera.dropped", s.Camera.Dropped)
	add("camera.reopens", s.Camera.Reopens)
	return &diagnosticArray{Header{Stamp: timeOf(now)}, []diagnosticStatus{report}}
}
