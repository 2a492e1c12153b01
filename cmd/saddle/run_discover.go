package main

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"slices"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/ros/bag"
	"github.com/saddle-vision/saddle/internal/pipeline/discover"
	"github.com/saddle-vision/saddle/sink"
)

// discover fills in what the settings leave open about SOURCE. It looks only once, since at a reload
// the daemon has the camera.
func (c *runCommand) discover(ctx context.Context, con *console, s *config.Config) error {
	options, stereo := s.CaptureOptions(), sink.Task(s.Task) == sink.Stereo
	if c.Source == "" || options.Source == config.Demo || bag.Replay(options, stereo).Custom != nil {
		return nil
	}
	if c.found == nil {
		if err := s.Check(); err != nil {
			return err
		}
		if modes, _ := capture.Modes(options.Source); stereo && len(modes) > 0 {
			options = withCalibratedMode(options, modes, calibratedSize(s.Calib))
		}
		found, notes, err := discover.Complete(ctx, options, stereo)
		for _, note := range notes {
			fmt.Fprintln(con.log, "camera:", note)
		}
		if err != nil {
			return err
		}
		c.found = &found
	}
	to, found := &s.Capture, c.found
	if to.Width == 0 {
		to.Width, to.Height, to.Format, to.FPS = found.Width, found.Height, cmp.Or(to.Format, found.Format), cmp.Or(to.FPS, found.FPS)
	}
	if stereo && !options.Stereo() {
		to.Split = found.Split
	}
	if to.Scale == 1 {
		to.Scale = found.Scale
	}
	return nil
}

// calibratedSize returns the size of an eye, or zero if no calibration tells it.
func calibratedSize(c config.Calib) image.Point {
	rig, err := c.Load(c.Files)
	if err != nil || !rig.Sized() {
		return image.Point{}
	}
	geometry, _, _ := rig.Geometry(0, 0)
	return image.Pt(geometry.Width, geometry.Height)
}

// withCalibratedMode asks for the size at which the camera was calibrated, since its other modes may crop.
func withCalibratedMode(o capture.Options, modes []capture.Mode, eye image.Point) capture.Options {
	sizes := []image.Point{{2 * eye.X, eye.Y}, {eye.X, 2 * eye.Y}}
	if o.Right != "" || o.Split == "interleaved" {
		sizes = []image.Point{eye}
	}
	modes = slices.DeleteFunc(modes, func(m capture.Mode) bool { return !slices.Contains(sizes, image.Pt(m.Width, m.Height)) })
	if mode, ok := discover.Pick(modes, false); ok && o.Width == 0 {
		o.Width, o.Height, o.Format, o.FPS = mode.Width, mode.Height, cmp.Or(o.Format, mode.Format), cmp.Or(o.FPS, mode.FPS)
	}
	return o
}
