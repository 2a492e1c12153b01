package runtime

import (
	"context"
	"fmt"
	"image"
	"math"
	"time"

	"github.com/saddle-vision/saddle/internal/rowerror"
	"github.com/saddle-vision/saddle/internal/sink"
	"github.com/saddle-vision/saddle/task"
)

const (
	inspectorName      = "rig"
	inspectionInterval = 3 * time.Second
)

// inspector watches a stereo rig's alignment. It is a sink, so that it runs beside the frame loop.
type inspector struct {
	daemon  *Daemon
	options task.Settings
	last    time.Time
}

func (d *Daemon) newInspector(r recipe) *inspector {
	r.settings.Threads = 1
	return &inspector{daemon: d, options: r.settings}
}

func (i *inspector) Write(_ context.Context, m *sink.Map) error {
	if time.Since(i.last) < inspectionInterval {
		return nil
	}
	left, right := m.Views[0].Image().(*image.Gray), m.Views[1].Image().(*image.Gray)
	pixels := math.NaN()
	if result := rowerror.Quick(left, right, i.options.SIMD); result.Reliable() {
		pixels = result.Median
	}
	i.report(pixels)
	i.last = time.Now()
	return nil
}

func (i *inspector) Close() error {
	i.report(math.NaN())
	return nil
}

func (i *inspector) report(pixels float64) {
	warning := ""
	if pixels > rowerror.Poor {
		warning = fmt.Sprintf("the eyes' rows are %.1f px apart, which spoils depth; calibrate the rig again", pixels)
	}
	i.daemon.warn(inspectorName, warning)
	i.daemon.update(func(s *state) { s.RowErrorPx = sink.Number(pixels) })
}
