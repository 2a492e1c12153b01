//go:build gocv_videoio

package main

// #include <stdlib.h>
// #include "backends.h"
import "C"

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"
	"unsafe"

	"github.com/saddle-vision/saddle/internal/system/worker"
)

const pipelineAdvice = "the pipeline does not start; try it in gst-launch-1.0, and check that its plugins are installed"

// pipeline is a source that GStreamer reads.
type pipeline struct {
	c       *C.pipeline
	kind    string
	advice  string // for a failure before the first picture
	started bool
}

func openPipeline(wanted worker.Source) (source, error) {
	p, err := startPipeline(wanted, wanted.Name, pipelineAdvice)
	if err != nil {
		return nil, err
	}
	return p, nil
}

func startPipeline(wanted worker.Source, description, advice string) (*pipeline, error) {
	p := &pipeline{c: new(C.pipeline), kind: wanted.Kind, advice: advice}
	text := C.CString(description)
	defer C.free(unsafe.Pointer(text))
	if C.open_pipeline(p.c, text, truth(wanted.Live)) == 0 {
		p.close()
		return nil, errors.New(advice)
	}
	return p, nil
}

func (p *pipeline) grab() (worker.Timing, error) {
	switch {
	case C.grab_pipeline(p.c) != 0:
		p.started = true
		return worker.Timing{Latest: time.Now().UnixNano() - int64(p.c.delay_ns), Stamp: max(time.Duration(p.c.stamp_ns), 0), Stamped: p.c.stamp_ns >= 0}, nil
	case p.c.failed == 0:
		return worker.Timing{}, io.EOF
	case p.started:
		return worker.Timing{}, fmt.Errorf("the %s broke off", p.kind)
	}
	return worker.Timing{}, errors.New(p.advice)
}

func (p *pipeline) picture(color bool) (picture, error) {
	c, result := &p.c.picture, lumaOf(&p.c.picture)
	format, width, height := C.GoString(c.format), result.Width, result.Height
	switch planar := format == "I420" || format == "NV12"; {
	case planar && !color:
		return result, nil
	case format == "I420":
		result.planes = append(result.planes, planeOf(c, 1, width/2, height/2), planeOf(c, 2, width/2, height/2))
	case format == "NV12":
		result.planes = append(result.planes, planeOf(c, 1, width, height/2))
	case format == "YUY2", format == "UYVY":
		result.planes[0].bytes *= 2
	default:
		result.planes[0].bytes *= map[string]int{"GRAY8": 1, "GRAY16_LE": 2, "BGR": 3, "RGB": 3, "RGBA": 4}[format]
		result.Limited = false
	}
	result.Format = format
	return result, nil
}

func (p *pipeline) mode() string { return withRate(p.kind, float64(p.c.fps)) }

func (p *pipeline) close() { C.close_pipeline(p.c) }

// RTSP goes through GStreamer where that can decode it. It ends a picture at RTP's marker, while FFmpeg
// waits for the start of the next.

func canPlayRTSP(address string) bool {
	scheme, _, _ := strings.Cut(strings.ToLower(address), "://")
	_, tuned := os.LookupEnv(ffmpegOptions)
	return scheme == "rtsp" && !tuned && hasElement("rtspsrc") && hasElement("decodebin")
}

func hasElement(name string) bool {
	text := C.CString(name)
	defer C.free(unsafe.Pointer(text))
	return C.has_element(text) != 0
}

// rtsp is a stream that changes over to FFmpeg if GStreamer reaches it and cannot play it.
type rtsp struct {
	source
	first  *pipeline
	wanted worker.Source
}

func openRTSP(wanted worker.Source) (source, error) {
	// GStreamer ends the password at the first "@", and FFmpeg at the last.
	rest := wanted.Name[len("rtsp://"):]
	if at := strings.LastIndex(strings.Split(rest, "/")[0], "@"); at >= 0 {
		rest = strings.ReplaceAll(rest[:at], "@", "%40") + rest[at:]
	}
	quoted := strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(rest)
	// In its usual mode the jitter buffer bends the sender's stamps after a late start, which would pass for a backlog.
	description := fmt.Sprintf(`rtspsrc location="rtsp://%s" latency=0 buffer-mode=none protocols=tcp tcp-timeout=%d `+
		`! application/x-rtp,media=video ! decodebin ! videoconvert ! appsink sync=false`, quoted, connectTimeout.Microseconds())
	first, err := startPipeline(wanted, description, connectAdvice)
	if err != nil {
		return nil, err
	}
	return &rtsp{first, first, wanted}, nil
}

func (r *rtsp) grab() (worker.Timing, error) {
	timing, err := r.source.grab()
	if err == nil || r.first.started || r.first.c.unreachable != 0 || r.source != source(r.first) {
		return timing, err
	}
	r.close()
	second, err := openFFmpeg(r.wanted)
	if err != nil {
		return timing, err
	}
	r.source = second
	return second.grab()
}
