package main

import (
	"context"
	"fmt"
	"image"
	"path/filepath"
	"strings"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/pipeline/footage"
	"github.com/saddle-vision/saddle/internal/rig/rowerror"
	"github.com/saddle-vision/saddle/simd"
)

type calibCheckCommand struct {
	Left   string   `arg:"" help:"The left picture, or one with both eyes."`
	Right  string   `arg:"" optional:"" help:"The right picture."`
	Split  string   `placeholder:"HOW" help:"side-by-side or top-bottom, if one picture holds both eyes (default: side-by-side)."`
	Calib  []string `group:"Calibration" sep:"none" placeholder:"FILE" help:"Rectify the pair with this calibration first; repeat it for each file."`
	Output string   `short:"o" placeholder:"PICTURE" help:"Draw the pair and its errors, as PNG or JPEG."`
	config.CalibSettings
	jsonFlag
}

type rowReport struct {
	Median   float64  `json:"row_error_px"`
	P90      float64  `json:"row_error_p90_px"`
	Offset   float64  `json:"row_offset_px"`
	Matches  int      `json:"matches"`
	Verdict  string   `json:"verdict"`
	Warnings []string `json:"warnings"`
}

func (c *calibCheckCommand) Run(ctx context.Context, con *console) error {
	if err := usage(c.Check()); err != nil {
		return err
	}
	if c.Output != "" {
		if err := usage(checkOutputs([]string{c.Left, c.Right}, output{c.Output, imagefile.CheckName})); err != nil {
			return err
		}
	}
	left, right, warnings, err := c.pair(ctx, con)
	if err != nil {
		return err
	}
	rows := rowerror.Thorough(left, right, simd.Auto)
	if c.Output != "" {
		if err := imagefile.Write(c.Output, rows.Draw(left, right)); err != nil {
			return err
		}
	}
	warnings = append(append([]string{}, warnings...), rows.Advice()...)
	for _, warning := range warnings {
		con.warn("%s", warning)
	}
	if !rows.Reliable() {
		return fmt.Errorf("%s: only %d points were found in both eyes; the scene is too plain or repetitive, "+
			"or the rows are off by more than a tenth of the picture", c.Left, len(rows.Matches))
	}
	return con.print(rowReport{rows.Median, rows.P90, rows.Offset, len(rows.Matches), rows.Verdict(), warnings}, c.JSON)
}

// pair reads the pictures, and rectifies them if there is a calibration.
func (c *calibCheckCommand) pair(ctx context.Context, con *console) (left, right *image.Gray, notes []string, err error) {
	o := footage.Options{Inputs: []string{c.Left}, Stereo: true, TwoSizes: c.Calib != nil, Capture: capture.Options{Split: c.Split}}
	if c.Right != "" {
		o.Inputs = append(o.Inputs, c.Right)
	} else if c.Split == "" && !strings.EqualFold(filepath.Ext(c.Left), ".mpo") {
		o.Capture.Split = "side-by-side"
	}
	take, err := con.firstTake(ctx, o)
	if err != nil {
		return nil, nil, nil, err
	}
	if left, right = take.Left, take.Right; len(c.Calib) == 0 {
		return left, right, nil, nil
	}
	if c.Unit == "" && c.Baseline == 0 {
		c.Baseline = 1 // rows do not depend on the scale, so do not ask for it
	}
	rig, err := c.Load(c.Calib)
	if err != nil {
		return nil, nil, nil, err
	}
	rectifier, err := rig.Rectifier(left.Rect.Dx(), left.Rect.Dy(), simd.Auto)
	if err != nil {
		return nil, nil, nil, err
	}
	left, right, err = rectifier.Rectify(left, right)
	return left, right, rectifier.Notes(), err
}

func (r rowReport) String() string {
	return fmt.Sprintf("row error  %.2f px, the median of %d points; nine in ten are within %.2f px\noffset     %+.2f px, positive where the right picture is lower\nverdict    %s",
		r.Median, r.Matches, r.P90, r.Offset, r.Verdict)
}
