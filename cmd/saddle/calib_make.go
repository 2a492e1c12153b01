package main

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/saddle-vision/saddle/calib"
	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/rig/calibfile"
	"github.com/saddle-vision/saddle/internal/rig/chessboard"
)

type calibMakeCommand struct {
	Inputs []string `arg:"" name:"input" help:"Pictures named left* and right*, or their folder; or one or two cameras, videos, folders or patterns."`
	Output string   `short:"o" required:"" placeholder:"FOLDER" help:"Where to write left.yaml and right.yaml."`
	Board  size     `required:"" placeholder:"CxR" help:"The board's inner corners, such as 9x6."`
	Square string   `required:"" placeholder:"LENGTH" help:"The measured side of one square, such as 25mm."`
	Lens   string   `default:"pinhole" help:"pinhole; rational for a wide lens; fisheye beyond about 110°."`
	Views  int      `default:"25" placeholder:"N" help:"Positions of the board to use, at most (default: 25)."`

	Size  size   `group:"Source" placeholder:"WxH" help:"The picture size to ask of a camera, before splitting."`
	Split string `group:"Source" placeholder:"HOW" help:"side-by-side or top-bottom, if one picture holds both eyes."`
	Flip  string `group:"Source" placeholder:"HOW" help:"horizontal, vertical or both, as the daemon will."`
	Swap  bool   `group:"Source" help:"Exchange the eyes, as the daemon will."`
	jsonFlag
}

type fitReport struct {
	rigReport
	Pictures     int      `json:"pairs"`
	Views        int      `json:"views"`
	Reprojection float64  `json:"reprojection_error_px"`
	RowError     float64  `json:"row_error_px"`
	Coverage     float64  `json:"coverage_percent"`
	Files        []string `json:"files"`
}

func (c *calibMakeCommand) Run(ctx context.Context, con *console) error {
	square, err := calibfile.ParseLength(c.Square)
	options := chessboard.Options{Inputs: c.Inputs, Columns: c.Board.X, Rows: c.Board.Y, Square: square, Lens: strings.ToLower(c.Lens), Views: c.Views,
		Capture:  capture.Options{Source: c.Inputs[0], Width: c.Size.X, Height: c.Size.Y, Split: c.Split, Flip: c.Flip, Swap: c.Swap},
		Progress: func(format string, args ...any) { fmt.Fprintf(con.log, format+"\n", args...) }}
	if err := usage(err, options.Check()); err != nil {
		return err
	}
	// Nobody should wave a board for minutes to learn that the result cannot be saved.
	if err := os.MkdirAll(c.Output, 0o777); err != nil {
		return err
	}
	result, err := chessboard.Calibrate(ctx, options)
	if err != nil {
		return err
	}
	files, err := result.Write(c.Output)
	if err != nil {
		return err
	}
	rig, err := calib.Load(calib.Options{Unit: "m"}, files...)
	if err != nil {
		return err
	}
	geometry, _, err := rig.Geometry(0, 0)
	if err != nil {
		return err
	}
	return con.print(fitReport{describeRig(con, rig.Format(), geometry, 64, result.Warnings),
		result.Pictures, result.Views, result.Reprojection, result.RowError, 100 * result.Coverage, files}, c.JSON)
}

func (r fitReport) String() string {
	return fmt.Sprintf(`views             %d of %d pairs, covering %.0f%% of the picture
reprojection      %.2f px, root mean square
row error         %.2f px, mean
%v
wrote             %s`, r.Views, r.Pictures, r.Coverage, r.Reprojection, r.RowError, r.rigReport, strings.Join(r.Files, " "))
}
