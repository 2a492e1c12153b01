package runtime

import (
	"context"
	"fmt"
	"image"
	"math"
	"strings"
	"time"

	"github.com/saddle-vision/saddle/internal/rig/rowerror"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/stereo"
)

const (
	inspectorName = "rig"
	pairTopic     = "pair"
	rowInterval   = 3 * time.Second
)

// inspector measures a stereo rig's figures for the status. It is a sink, so that it runs beside the
// frame loop.
type inspector struct {
	daemon   *Daemon
	options  stereo.Options
	measured time.Time
	cleared  bool // a pair with texture has shown nothing wrong
}

func (d *Daemon) inspectorOutput(s *setup) outputSpec {
	return outputSpec{
		name: inspectorName, on: s.recipe.Task == sink.Stereo, hidden: true, settings: []any{s.recipe, s.Capture},
		open: func() (sink.Sink, error) { return d.newInspector(s), nil },
	}
}

func (d *Daemon) newInspector(s *setup) *inspector {
	i := &inspector{daemon: d, options: s.recipe.Stereo}
	i.options.Settings = s.recipe.Settings
	i.options.Threads = 1
	return i
}

func (i *inspector) Write(_ context.Context, m *sink.Map) error {
	if time.Since(i.measured) < rowInterval {
		return nil
	}
	left, right := m.Views[0].Image().(*image.Gray), m.Views[1].Image().(*image.Gray)
	pixels := math.NaN()
	if result := rowerror.Guided(left, right, m.Disparity, i.options.SIMD); result.Reliable() {
		pixels = result.Median
	}
	if !i.cleared {
		// A camera's first pictures are often too dark to show a fault.
		doubts := stereo.Diagnose(left, right, i.options)
		i.daemon.warn(pairTopic, strings.Join(doubts, "; "))
		i.cleared = len(doubts) == 0 && !math.IsNaN(pixels)
	}
	i.reportRows(pixels)
	i.measured = time.Now()
	return nil
}

func (i *inspector) Close() error {
	i.reportRows(math.NaN())
	i.daemon.warn(pairTopic, "")
	return nil
}

func (i *inspector) reportRows(pixels float64) {
	warning := ""
	if pixels > rowerror.Poor {
		warning = fmt.Sprintf("the eyes' rows are %.1f px apart, which spoils depth; calibrate the rig again", pixels)
	}
	i.daemon.warn(inspectorName, warning)
	i.daemon.update(func(s *state) { s.RowErrorPx = sink.Number(pixels) })
}
