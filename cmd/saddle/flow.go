package main

import (
	"bytes"
	"context"
	"fmt"

	"github.com/saddle-vision/saddle/flow"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/internal/pipeline/footage"
	"github.com/saddle-vision/saddle/sink"
)

type flowCommand struct {
	Inputs []string `arg:"" name:"input" help:"Two frames or more, a folder of them, or a video. Each map belongs to the earlier of its frames."`
	Range  int      `nonzero:"" placeholder:"PIXELS" help:"The largest motion to search for along each axis: 64 unless given, at most 256."`
	Dense  bool     `help:"Fill occluded and doubtful pixels instead of marking them invalid."`

	Output     string `group:"Writing" short:"o" placeholder:"FILE" help:"Flow, as .flo, KITTI .png or .npy. For many frames each of these flags takes FOLDER/, or a pattern such as out/{}.npy."`
	Confidence string `group:"Writing" placeholder:"FILE" help:"Confidence from 0 to 255, as .png or .npy."`
	Occlusion  string `group:"Writing" placeholder:"FILE" help:"255 where the second frame does not show the pixel, as .png or .npy."`
	Preview    string `group:"Writing" placeholder:"FILE" help:"The colour wheel picture, as .png or .jpg; of many frames also as a video, such as .mp4."`
	footageFlags
	taskFlags
	reportFlags
}

type flowReport struct {
	report
	ValidPercent    float64  `json:"valid_percent"`
	OccludedPercent float64  `json:"occluded_percent"`
	Warnings        []string `json:"warnings"`
}

func (r flowReport) String() string {
	return fmt.Sprintf("%v\npixels      %.1f%% valid, %.1f%% occluded", r.report, r.ValidPercent, r.OccludedPercent)
}

func (c *flowCommand) Run(ctx context.Context, con *console) error {
	settings, settingsErr := c.settings()
	options := flow.Options{Settings: settings, Range: c.Range, Dense: c.Dense}
	if err := usage(settingsErr, options.Check()); err != nil {
		return err
	}
	return job{
		task: sink.Flow, source: footage.Options{Inputs: c.Inputs, Rate: c.FPS}, reportFlags: c.reportFlags,
		results: []result{
			exported("flow", c.Output), exported("confidence", c.Confidence),
			{output{c.Occlusion, mapfile.Labels.CheckName}, "occlusion", ".png", writeOcclusion}, exported("preview", c.Preview),
		},
		recipe: func(*footage.Take) (pipeline.Recipe, error) {
			return pipeline.Recipe{Settings: settings, Flow: options}, nil
		},
		describe: func(s solved, timing report, warnings []string) fmt.Stringer {
			occluded := float64(bytes.Count(s.Occluded, []byte{255})) / float64(len(s.Occluded))
			return flowReport{timing, s.ValidPercent(), 100 * occluded, warnings}
		},
	}.run(ctx, con)
}

func writeOcclusion(path string, s solved) ([]string, error) {
	return nil, mapfile.Map{Kind: mapfile.Labels, Width: s.Width, Height: s.Height, Labels: s.Occluded}.Write(path)
}
