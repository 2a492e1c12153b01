package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/output/export"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/stereo"
)

type stereoCommand struct {
	Left         string `arg:"" help:"The left picture, to which the map belongs. With --calib, that of the first camera."`
	Right        string `arg:"" help:"The right picture."`
	Disparities  int    `nonzero:"" placeholder:"D" help:"How many disparities to search: 64 unless given, at most 512."`
	MinDisparity int    `placeholder:"N" help:"The least of them, which may be negative."`
	Dense        bool   `help:"Fill occluded and doubtful pixels instead of marking them invalid."`

	Output     string `group:"Writing" short:"o" placeholder:"FILE" help:"Disparity in pixels, as .pfm, KITTI .png or .npy."`
	Depth      string `group:"Writing" placeholder:"FILE" help:"Depth in metres as .pfm or .npy, or in millimetres as .png."`
	Cloud      string `group:"Writing" placeholder:"FILE" help:"Coloured points in metres, as .ply."`
	Confidence string `group:"Writing" placeholder:"FILE" help:"Confidence from 0 to 255, as .png or .npy."`
	Preview    string `group:"Writing" placeholder:"FILE" help:"Disparity in colours, as .png or .jpg."`
	cameraFlags
	taskFlags
	reportFlags
}

// cameraFlags give a pair its metres.
type cameraFlags struct {
	Calib       []string             `group:"Calibration" sep:"none" placeholder:"FILE" help:"Calibration file or folder, which also rectifies the pair. Repeat it for each file."`
	Calibration config.CalibSettings `embed:""`
	Focal       float64              `group:"Calibration" placeholder:"PIXELS" help:"Focal length of a rectified pair, in place of --calib."`
	Baseline    float64              `group:"Calibration" placeholder:"METRES" help:"Distance between its lenses."`
	Doffs       float64              `group:"Calibration" placeholder:"PIXELS" help:"Its right principal point less its left (default: 0)."`
}

func (f cameraFlags) check(needed bool) error {
	const maxBaseline = 20 // metres; the baselines of real rigs in millimetres are above it
	plain := f.Focal != 0 || f.Baseline != 0 || f.Doffs != 0
	switch {
	case f.Calib != nil && plain:
		return errors.New("--calib has its own focal length and baseline; leave out --focal, --baseline and --doffs, or correct it with --calib-baseline")
	case f.Calib != nil:
		return f.Calibration.Check()
	case !reflect.ValueOf(f.Calibration).IsZero():
		return errors.New("the --calib-… flags describe a calibration file; name it with --calib")
	case !plain && needed:
		return errors.New("depth and clouds need metres; give --calib, or --focal and --baseline")
	case plain && !(f.Focal > 0 && f.Baseline > 0 && math.Abs(f.Focal+f.Doffs)+f.Baseline < 1e9):
		return errors.New("give both --focal in pixels and --baseline in metres, as positive numbers")
	case f.Baseline > maxBaseline:
		return fmt.Errorf("--baseline is in metres, at most %d; for %g mm write %g", maxBaseline, f.Baseline, f.Baseline/1000)
	}
	return nil
}

func (f cameraFlags) cameras() (cameras pipeline.Cameras, err error) {
	cameras = pipeline.Cameras{Focal: f.Focal, Baseline: f.Baseline, Doffs: f.Doffs}
	if f.Calib != nil {
		cameras.Rig, err = f.Calibration.Load(f.Calib)
	}
	return cameras, err
}

type stereoReport struct {
	report
	ValidPercent float64      `json:"valid_percent"`
	Camera       *sink.Camera `json:"camera"`
	Warnings     []string     `json:"warnings"`
}

func (r stereoReport) String() string {
	text := fmt.Sprintf("%v\npixels      %.1f%% valid", r.report, r.ValidPercent)
	if c := r.Camera; c != nil {
		text += fmt.Sprintf("\ncamera      focal length %.1f px, baseline %.4g m; nothing nearer than %.3g m is measured", c.Focal, c.Baseline, c.MinDepth)
	}
	return text
}

func (c *stereoCommand) Run(ctx context.Context, con *console) error {
	settings, settingsErr := c.settings()
	options := stereo.Options{Settings: settings, Disparities: c.Disparities, MinDisparity: c.MinDisparity, Dense: c.Dense}
	files := []export.File{
		{Product: "disparity", Path: c.Output}, {Product: "depth", Path: c.Depth}, {Product: "cloud", Path: c.Cloud},
		{Product: "confidence", Path: c.Confidence}, {Product: "preview", Path: c.Preview},
	}
	var outputs []output
	for _, file := range files {
		outputs = append(outputs, output{file.Path, func(string) error { return file.Check() }})
	}
	if err := usage(settingsErr, options.Check(), c.check(c.Depth+c.Cloud != ""),
		checkOutputs(append([]string{c.Left, c.Right}, c.Calib...), outputs...)); err != nil {
		return err
	}
	cameras, err := c.cameras()
	if err != nil {
		return err
	}
	pictures, err := imagefile.ReadSameSize(c.Left, c.Right)
	if err != nil {
		return err
	}
	p, err := pipeline.Open(pipeline.Recipe{Task: sink.Stereo, Settings: settings, Stereo: options, Cameras: cameras}, pictures[0].Bounds().Size())
	if err != nil {
		return fmt.Errorf("%s: %w", c.Left, err)
	}
	defer p.Close()
	eyes := imagefile.ToGray(pictures...)
	m, timing, err := c.solve(ctx, p, &capture.Frame{Left: eyes[0], Right: eyes[1]})
	if err != nil {
		return err
	}
	if c.Cloud != "" {
		if m.Views[0], err = p.ColorView(pictures[0], pictures[1]); err != nil {
			return err
		}
	}
	result := stereoReport{timing, m.ValidPercent(), m.Camera, append([]string{}, p.Warnings()...)}
	for _, file := range files {
		if file.Path == "" {
			continue
		}
		if err := file.Save(m); err != nil {
			return err
		}
		result.Warnings = append(result.Warnings, file.Losses(m)...)
	}
	for _, warning := range result.Warnings {
		con.warn("%s", warning)
	}
	return con.print(result, c.JSON)
}
