package main

import (
	"context"
	"errors"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/cli/doctor"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/output/ros/bag"
	"github.com/saddle-vision/saddle/internal/system/machine"
)

type doctorCommand struct {
	Source string `arg:"" optional:"" help:"A camera, stream, pipeline or video to try."`
	Config string `short:"c" placeholder:"FILE" help:"Try the source of these daemon settings."`
	Output string `short:"o" placeholder:"PICTURE" help:"Save a frame of the source as PNG or JPEG."`
}

func (c *doctorCommand) Run(ctx context.Context, con *console) error {
	options, err := c.source()
	if err != nil {
		return err
	}
	if c.Output != "" {
		if err := usage(options.Check(), imagefile.CheckName(c.Output)); err != nil {
			return err
		}
	}
	d := doctor.Doctor{Out: con.out, Facts: machine.Describe(), Root: "/"}
	d.Machine(ctx, options.Worker)
	if options.Source != "" || options.Custom != nil {
		d.Source(ctx, options, c.Output)
	}
	return d.Err()
}

// source returns what to try. The built-in scene is nothing to try.
func (c *doctorCommand) source() (capture.Options, error) {
	if c.Config == "" {
		return capture.Options{Source: c.Source, Color: true}, nil
	}
	if c.Source != "" {
		return capture.Options{}, usage(errors.New("give a source or --config, not both"))
	}
	settings, err := config.Load(c.Config)
	if err != nil || settings.Capture.Source == config.Demo {
		return capture.Options{Worker: settings.Capture.Worker}, err
	}
	return bag.Replay(settings.CaptureOptions(), settings.Task == "stereo"), nil
}
