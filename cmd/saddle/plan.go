package main

import (
	"context"
	"errors"
	"image"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/runtime"
)

type planCommand struct {
	Config string        `short:"c" placeholder:"FILE" help:"The settings (default: those of \"saddle config default\")."`
	Size   size          `placeholder:"WxH" help:"Size of one eye after scaling (default: the source's)."`
	Budget time.Duration `placeholder:"TIME" help:"Time for one map, as in 33ms; replaces the settings' rate and budget."`
	jsonFlag
}

func (c *planCommand) Run(ctx context.Context, con *console) (err error) {
	settings := config.Default()
	if c.Config != "" {
		if settings, err = config.Load(c.Config); err != nil {
			return err
		}
	}
	if c.Budget != 0 {
		settings.Plan.FPS, settings.Plan.Budget = 0, c.Budget
	}
	if err := usage(settings.Check()); err != nil {
		return err
	}
	plan, err := runtime.MakePlan(ctx, settings, image.Point(c.Size))
	if err != nil {
		return err
	}
	if err := con.print(plan, c.JSON); err != nil || plan.Problem == "" {
		return err
	}
	return errors.New(plan.Problem)
}
