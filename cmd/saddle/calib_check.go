package main

import (
	"fmt"
	"image"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/rig/rowerror"
	"github.com/saddle-vision/saddle/simd"
)

type calibCheckCommand struct {
	Left   string   `arg:"" help:"The left picture, or one with both eyes side by side."`
	Right  string   `arg:"" optional:"" help:"The right picture."`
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

func (c *calibCheckCommand) Run(con *console) error {
	if err := usage(c.Check()); err != nil {
		return err
	}
	if c.Output != "" {
		if err := usage(checkOutputs([]string{c.Left, c.Right}, output{c.Output, imagefile.CheckName})); err != nil {
			return err
		}
	}
	left, right, warnings, err := c.pair()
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
func (c *calibCheckCommand) pair() (left, right *image.Gray, notes []string, err error) {
	if c.Right != "" {
		left, right, err = imagefile.ReadPair(c.Left, c.Right)
	} else if left, err = imagefile.ReadGray(c.Left); err == nil {
		half := image.Rect(0, 0, left.Rect.Dx()/2, left.Rect.Dy())
		left, right = &image.Gray{Pix: left.Pix, Stride: left.Stride, Rect: half}, &image.Gray{Pix: left.Pix[half.Dx():], Stride: left.Stride, Rect: half}
	}
	if err != nil || len(c.Calib) == 0 {
		return left, right, nil, err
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
