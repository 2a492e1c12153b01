package main

import (
	"context"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/doctor"
	"github.com/saddle-vision/saddle/internal/imagefile"
	"github.com/saddle-vision/saddle/internal/machine"
)

type doctorCommand struct {
	Source string `arg:"" optional:"" help:"A camera, stream, pipeline or video to try."`
	Output string `short:"o" placeholder:"PICTURE" help:"Save a frame of the source as PNG or JPEG."`
}

func (c *doctorCommand) Run(ctx context.Context, con *console) error {
	options := capture.Options{Source: c.Source, Color: true}
	if c.Output != "" {
		if err := usage(options.Check(), imagefile.CheckName(c.Output)); err != nil {
			return err
		}
	}
	d := doctor.Doctor{Out: con.out, Facts: machine.Describe(), Root: "/"}
	d.Machine(ctx, options.Worker)
	if options.Source != "" {
		d.Source(ctx, options, c.Output)
	}
	return d.Err()
}
