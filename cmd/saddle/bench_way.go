package main

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"io"
	"time"

	"github.com/saddle-vision/saddle/internal/eval/way"
	"github.com/saddle-vision/saddle/internal/format/atomicfile"
	"github.com/saddle-vision/saddle/task"
)

// wayReport is of stereo from an MJPEG camera to the finished map.
type wayReport struct {
	JPEGBytes    int        `json:"jpeg_bytes"`
	Disparities  int        `json:"disparities"`
	Threads      int        `json:"threads"`
	ValidPercent float64    `json:"valid_percent"`
	Saddle       wayTiming  `json:"saddle"`
	OpenCV       *wayTiming `json:"opencv"`    // on one thread
	NoOpenCV     string     `json:"no_opencv"` // why that is null
}

type wayTiming struct {
	FrameMS spread       `json:"frame_ms"`
	Stages  []benchStage `json:"stages"`
}

// way lets Saddle and OpenCV take turns, so that both meet the same machine.
func (c *benchCommand) way(ctx context.Context, settings task.Settings) (*wayReport, error) {
	film, err := way.Render(image.Point(c.Size))
	if err == nil && c.Picture != "" {
		err = atomicfile.Write(c.Picture, func(w io.Writer) error { _, err := w.Write(film.JPEG); return err })
	}
	if err != nil {
		return nil, err
	}
	settings.Threads = cmp.Or(c.Threads, 1)
	saddle, err := way.Open(film, settings)
	if err != nil {
		return nil, err
	}
	defer saddle.Close()
	peer, noPeer := way.OpenPeer(ctx, film)
	if noPeer == nil {
		defer peer.Close()
	}
	var ours, theirs []way.Times
	for start := time.Now(); c.wantsMore(len(ours)-1, start); { // the first frame touches the memory
		times, err := saddle.Frame(ctx)
		if err != nil {
			return nil, err
		}
		if ours = append(ours, times); noPeer == nil {
			times, noPeer = peer.Frame()
			theirs = append(theirs, times)
		}
		if len(ours) == 1 {
			start = time.Now()
		}
	}
	r := &wayReport{JPEGBytes: len(film.JPEG), Disparities: film.Disparities, Threads: settings.Threads, ValidPercent: saddle.ValidPercent, Saddle: timingOf(ours[1:])}
	if noPeer != nil {
		r.NoOpenCV = noPeer.Error()
	} else {
		r.OpenCV = new(timingOf(theirs[1:]))
	}
	return r, nil
}

func timingOf(frames []way.Times) (t wayTiming) {
	sums := make([]time.Duration, len(frames))
	for stage, name := range way.Stages {
		times := make([]time.Duration, len(frames))
		for i, frame := range frames {
			times[i], sums[i] = frame[stage], sums[i]+frame[stage]
		}
		t.Stages = append(t.Stages, benchStage{name, spreadOf(times)})
	}
	t.FrameMS = spreadOf(sums)
	return t
}

func (r *wayReport) text(width, height int) string {
	rows := [][]string{{"", "Saddle"}, {"threads", fmt.Sprint(r.Threads)}}
	for _, stage := range r.Saddle.Stages {
		rows = append(rows, []string{"  " + stage.Name, fmt.Sprintf("%.2f", stage.MS.Median)})
	}
	rows = append(rows, []string{"frame", fmt.Sprintf("%.2f", r.Saddle.FrameMS.Median)})
	verdict := "OpenCV is left out: " + r.NoOpenCV
	if peer := r.OpenCV; peer != nil {
		column := []string{"OpenCV", "1"}
		for _, stage := range append(peer.Stages, benchStage{MS: peer.FrameMS}) {
			column = append(column, fmt.Sprintf("%.2f", stage.MS.Median))
		}
		for i := range rows {
			rows[i] = append(rows[i], column[i])
		}
		verdict = fmt.Sprintf("Saddle takes %.2f of the time of OpenCV's imdecode, remap and SGBM", r.Saddle.FrameMS.Median/peer.FrameMS.Median)
	}
	return fmt.Sprintf("camera to sink, %dx%d MJPEG of %d kB, %d disparities; median milliseconds\n%s\n%s",
		2*width, height, r.JPEGBytes/1000, r.Disparities, table(rows), verdict)
}
