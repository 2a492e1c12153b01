package main

import (
	"bytes"
	"context"
	"fmt"
	"image"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/flow"
	"github.com/saddle-vision/saddle/internal/format/colormap"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/sink"
)

type flowCommand struct {
	First  string `arg:"" help:"The earlier frame, to which the map belongs."`
	Second string `arg:"" help:"The later frame."`
	Range  int    `nonzero:"" placeholder:"PIXELS" help:"The largest motion to search for along each axis: 64 unless given, at most 256."`
	Dense  bool   `help:"Fill occluded and doubtful pixels instead of marking them invalid."`

	Output     string `group:"Writing" short:"o" placeholder:"FILE" help:"Flow, as .flo, KITTI .png or .npy."`
	Confidence string `group:"Writing" placeholder:"FILE" help:"Confidence from 0 to 255, as .png or .npy."`
	Occlusion  string `group:"Writing" placeholder:"FILE" help:"255 where the second frame does not show the pixel, as .png or .npy."`
	Preview    string `group:"Writing" placeholder:"FILE" help:"The colour wheel picture, as .png or .jpg."`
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
	if err := usage(settingsErr, options.Check(), checkOutputs([]string{c.First, c.Second},
		output{c.Output, mapfile.Flow.CheckName}, output{c.Confidence, mapfile.Confidence.CheckName},
		output{c.Occlusion, mapfile.Labels.CheckName}, output{c.Preview, imagefile.CheckName})); err != nil {
		return err
	}
	first, second, err := imagefile.ReadPair(c.First, c.Second)
	if err != nil {
		return err
	}
	p, err := pipeline.Open(pipeline.Recipe{Task: sink.Flow, Settings: settings, Flow: options}, first.Rect.Size())
	if err != nil {
		return fmt.Errorf("%s: %w", c.First, err)
	}
	defer p.Close()
	m, timing, err := c.solve(ctx, p, &capture.Frame{Left: first}, &capture.Frame{Left: second})
	if err != nil {
		return err
	}
	if err := c.write(m); err != nil {
		return err
	}
	occluded := float64(bytes.Count(m.Occluded, []byte{255})) / float64(len(m.Occluded))
	result := flowReport{timing, m.ValidPercent(), 100 * occluded, append([]string{}, p.Warnings()...)}
	for _, warning := range result.Warnings {
		con.warn("%s", warning)
	}
	return con.print(result, c.JSON)
}

func (c *flowCommand) write(m *sink.Map) error {
	for _, file := range []struct {
		path string
		mapfile.Map
	}{
		{c.Output, mapfile.Map{Kind: mapfile.Flow, U: m.U, V: m.V}},
		{c.Confidence, mapfile.Map{Kind: mapfile.Confidence, Labels: m.Confidence}},
		{c.Occlusion, mapfile.Map{Kind: mapfile.Labels, Labels: m.Occluded}},
	} {
		file.Width, file.Height = m.Width, m.Height
		if err := writeMap(file.path, file.Map); err != nil {
			return err
		}
	}
	if c.Preview == "" {
		return nil
	}
	picture := image.NewRGBA(image.Rect(0, 0, m.Width, m.Height))
	colormap.Flow(picture, m.U, m.V, 0)
	return imagefile.Write(c.Preview, picture)
}
