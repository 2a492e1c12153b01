package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"sync"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/internal/pipeline/footage"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/stereo"
)

type stereoCommand struct {
	Inputs        []string `arg:"" name:"input" help:"The left and the right picture, folder or video; or one that holds both eyes. The map belongs to the left, which with --calib is the first camera."`
	Split         string   `placeholder:"HOW" help:"side-by-side or top-bottom, if one picture holds both eyes."`
	Swap          bool     `help:"Exchange the eyes."`
	Disparities   int      `nonzero:"" placeholder:"D" help:"How many disparities to search: 64 unless given, at most 512."`
	MinDisparity  int      `placeholder:"N" help:"The least of them, which may be negative."`
	MinConfidence *float64 `placeholder:"P" help:"The least confidence of a valid pixel: a probability below 1, or a level from 1 to 255 (default: 0.5)."`
	Dense         bool     `help:"Give doubtful pixels their best guess instead of marking them invalid."`

	Output     string `group:"Writing" short:"o" placeholder:"FILE" help:"Disparity in pixels, as .pfm, KITTI .png or .npy. For many frames each of these flags takes FOLDER/, or a pattern such as out/{}.npy."`
	Depth      string `group:"Writing" placeholder:"FILE" help:"Depth in metres as .pfm or .npy, or in millimetres as .png."`
	Cloud      string `group:"Writing" placeholder:"FILE" help:"Coloured points in metres, as .ply."`
	Confidence string `group:"Writing" placeholder:"FILE" help:"Confidence from 0 to 255, as .png or .npy."`
	Preview    string `group:"Writing" placeholder:"FILE" help:"Disparity in colours, as .png or .jpg; of many frames also as a video, such as .mp4."`
	footageFlags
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
	if c.MinConfidence != nil {
		options.MinConfidence = cmp.Or(*c.MinConfidence, 1) // to Options, 0 is the default
	}
	if err := usage(settingsErr, options.Check(), c.check(c.Depth+c.Cloud != "")); err != nil {
		return err
	}
	cameras := sync.OnceValues(c.cameras)
	return job{
		task: sink.Stereo, reads: c.Calib, reportFlags: c.reportFlags,
		source: footage.Options{Inputs: c.Inputs, Stereo: true, TwoSizes: c.Calib != nil, Rate: c.FPS,
			Capture: capture.Options{Split: c.Split, Swap: c.Swap, Color: c.Cloud != ""}},
		results: []result{
			exported("disparity", c.Output), exported("depth", c.Depth), exported("cloud", c.Cloud),
			exported("confidence", c.Confidence), exported("preview", c.Preview),
		},
		recipe: func(*footage.Take) (r pipeline.Recipe, err error) {
			r = pipeline.Recipe{Settings: settings, Stereo: options}
			r.Cameras, err = cameras()
			return r, err
		},
		describe: func(s solved, timing report, warnings []string) fmt.Stringer {
			return stereoReport{timing, s.ValidPercent(), s.Camera, warnings}
		},
	}.run(ctx, con)
}
