package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/saddle-vision/saddle/calib"
	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/pipeline/footage"
	"github.com/saddle-vision/saddle/internal/rig/board"
	"github.com/saddle-vision/saddle/internal/rig/calibfile"
)

type calibMakeCommand struct {
	Inputs []string `arg:"" name:"input" help:"Pictures named left* and right*, or their folder; or one or two cameras, videos, folders or patterns."`
	Output string   `short:"o" required:"" placeholder:"FOLDER" help:"Where to write left.yaml and right.yaml."`
	Board  size     `placeholder:"CxR" help:"A chessboard's inner corners, such as 9x6, or the dots of a grid. A ChArUco board needs none."`
	Square string   `required:"" placeholder:"LENGTH" help:"The measured side of one square, or the distance between rows of dots, such as 25mm."`
	Lens   string   `default:"auto" help:"auto chooses among pinhole, rational and fisheye."`
	Views  int      `default:"25" nonzero:"" placeholder:"N" help:"Positions of the board to use, at most (default: 25)."`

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
	Board        string   `json:"board"`
	Lens         string   `json:"lens"`
	Verdict      string   `json:"verdict"`
	Missed       []string `json:"missed"`
	LeftOut      []string `json:"left_out"`
}

func (c *calibMakeCommand) Run(ctx context.Context, con *console) error {
	square, err := calibfile.ParseLength(c.Square)
	options := board.Options{Columns: c.Board.X, Rows: c.Board.Y, Square: square, Lens: strings.ToLower(c.Lens), Views: c.Views}
	if err := usage(err, options.Check()); err != nil {
		return err
	}
	// Nobody should wave a board for minutes to learn that the result cannot be saved.
	if err := os.MkdirAll(c.Output, 0o777); err != nil {
		return err
	}
	result, err := c.calibrate(ctx, con, options)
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
		result.Pictures, result.Views, result.Reprojection, result.RowError, 100 * result.Coverage, files,
		result.Board, result.Lens, result.Verdict, append([]string{}, result.Missed...), append([]string{}, result.LeftOut...)}, c.JSON)
}

// calibrate looks at all pictures, or at a camera's until it has enough views.
func (c *calibMakeCommand) calibrate(ctx context.Context, con *console, options board.Options) (*board.Result, error) {
	const adviceInterval = 3 * time.Second
	source, err := con.openFootage(ctx, footage.Options{Inputs: c.Inputs, Stereo: true, TwoSizes: true,
		Capture: capture.Options{Width: c.Size.X, Height: c.Size.Y, Split: c.Split, Flip: c.Flip, Swap: c.Swap}})
	if err != nil {
		return nil, err
	}
	defer source.Close()
	options.Live = source.Live()
	session, err := board.Start(ctx, options)
	if err != nil {
		return nil, err
	}
	defer session.Close()
	for advised, done := time.Now(), false; !done; {
		take, err := source.Next(ctx)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		p, err := session.Add(take.Source, take.Left, take.Right)
		if err != nil {
			return nil, err
		}
		if done = options.Live && p.Views >= p.Wanted; options.Live && !done && (p.Taken || time.Since(advised) > adviceInterval) {
			fmt.Fprintf(con.log, "view %d of %d; %s\n", p.Views, p.Wanted, p.Advice)
			advised = time.Now()
		} else if time.Since(advised) > adviceInterval {
			fmt.Fprintf(con.log, "pair %d, views so far: %d\n", take.Sequence, p.Views)
			advised = time.Now()
		}
	}
	return session.Fit()
}

func (r fitReport) String() string {
	return fmt.Sprintf(`views             %d of %d pairs, covering %.0f%% of the picture
board             %s
lens model        %s
reprojection      %.2f px, root mean square
row error         %.2f px, mean
verdict           %s
%v
wrote             %s`, r.Views, r.Pictures, r.Coverage, r.Board, r.Lens, r.Reprojection, r.RowError, r.Verdict, r.rigReport, strings.Join(r.Files, " "))
}
