package main

import (
	"context"
	"errors"
	"fmt"
	"image"
	"time"

	"github.com/saddle-vision/saddle/internal/eval/trial"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/task"
)

type demoCommand struct {
	Task   string `default:"stereo" help:"stereo, flow or segment."`
	Size   size   `default:"640x480" help:"Size of the rendered pictures."`
	Frames int    `default:"12" help:"Frames of the moving scene to process."`
	Output string `short:"o" default:"saddle-demo.png" help:"Picture of the last frame, its map and the truth."`
	liveFlags
	taskFlags
	jsonFlag
}

type demoReport struct {
	Task   string `json:"task"`
	Width  int    `json:"width"`
	Height int    `json:"height"`
	Frames int    `json:"frames"`
	report
	Scores  trial.Scores `json:"scores"`
	Picture string       `json:"picture"`
}

func (r demoReport) String() string {
	return fmt.Sprintf("%s on the built-in scene, %dx%d, frames: %d\n%v\n%v\npicture     %s", r.Task, r.Width, r.Height, r.Frames, r.report, r.Scores, r.Picture)
}

func (c *demoCommand) Run(ctx context.Context, con *console) error {
	settings, settingsErr := c.settings()
	tasks, taskErr := trial.Select(c.Task)
	if len(tasks) > 1 {
		taskErr = errors.New("the demo shows one task at a time")
	}
	if err := usage(settingsErr, taskErr, checkCount("--frames", c.Frames), checkOutputs(nil, output{c.Output, imagefile.CheckName})); err != nil {
		return err
	}
	if c.Listen != "" {
		return c.serve(ctx, con, tasks[0].Name, settings)
	}
	if c.Budget != 0 {
		var err error
		if settings.Iterations, err = c.plan(ctx, con, tasks[0].Name, settings); err != nil {
			return err
		}
	}
	render := tasks[0].Render(image.Point(c.Size))
	sample := render(0)
	runner, err := tasks[0].Open(sample, settings)
	if err != nil {
		return err
	}
	defer runner.Close()
	var (
		stats  task.Stats
		times  = make([]time.Duration, c.Frames)
		scores = make([]trial.Scores, c.Frames)
	)
	for frame := range c.Frames {
		if frame > 0 {
			sample = render(frame)
		}
		if times[frame], err = timed(ctx, func() (err error) { stats, err = runner.Run(sample); return err }); err != nil {
			return err
		}
		if scores[frame], err = runner.Score(sample); err != nil {
			return err
		}
	}
	if err := imagefile.Write(c.Output, trial.Picture(sample, runner.Map())); err != nil {
		return err
	}
	return con.print(demoReport{tasks[0].Name, c.Size.X, c.Size.Y, c.Frames, newReport(stats, times), trial.Mean(scores), c.Output}, c.JSON)
}
