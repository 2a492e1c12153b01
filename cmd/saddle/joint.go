package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"time"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/problem/joint"
	"github.com/saddle-vision/saddle/internal/problem/volume"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/solver"
	"github.com/saddle-vision/saddle/task"
)

type jointCommand struct {
	Stereo  jointStereoCommand  `cmd:"" help:"Find disparity and occlusion together."`
	Colours jointColoursCommand `cmd:"" aliases:"colors" help:"Segment a picture into the colours of a grid, with a cyclic hue."`
	Denoise jointDenoiseCommand `cmd:"" help:"Denoise a grey picture and estimate its noise at each pixel."`
}

type jointFlags struct {
	Shrink     int        `group:"Computing" default:"1" help:"First average blocks of this many pixels a side. Results and disparities are those of the smaller picture."`
	Smoothness float64    `group:"Computing" default:"1" help:"A factor on the price of boundaries."`
	Iterations int        `group:"Computing" default:"300" help:"Solver iterations."`
	Threads    int        `group:"Computing" placeholder:"N" help:"Threads (default: one for each core, or for each big one)."`
	SIMD       simd.Level `group:"Computing" name:"simd" placeholder:"LEVEL" help:"portable, avx2, avx512 or neon (default: the best of this CPU)."`
	jsonFlag
}

// jointRun is one use of a product label space, bound to its files.
type jointRun struct {
	inputs  []string
	outputs []output
	// solve returns the function that writes the outputs.
	solve func(pictures []*image.RGBA, o joint.Options) (result *solver.Result, write func() error, err error)
}

type jointReport struct {
	report
	// AboveBoundPercent is how far at most the labeling's energy is above the best.
	AboveBoundPercent float64 `json:"above_bound_percent"`
}

func (r jointReport) String() string {
	return fmt.Sprintf("%v\nlabeling    at most %.2g%% above the best", r.report, r.AboveBoundPercent)
}

func (f jointFlags) run(ctx context.Context, con *console, settingsErr error, r jointRun) error {
	watch := watchSolve(con)
	defer watch.stop()
	options := joint.Options{Smoothness: f.Smoothness, Solver: solver.Options{Iterations: f.Iterations, Threads: f.Threads, SIMD: f.SIMD, Progress: watch.note}}
	_, computingErr := task.Settings{Threads: f.Threads, SIMD: f.SIMD}.Resolve()
	if err := usage(settingsErr, options.Check(), computingErr, checkCount("--shrink", f.Shrink), checkCount("--iterations", f.Iterations),
		checkOutputs(r.inputs, r.outputs...)); err != nil {
		return err
	}
	pictures, err := joint.Read(f.Shrink, r.inputs...)
	if err != nil {
		return err
	}
	watch.restart()
	result, write, err := r.solve(pictures, options)
	if watch.stop(); err != nil {
		return fmt.Errorf("%s: %w", r.inputs[0], err)
	}
	summary := newReport(statsOf(result), []time.Duration{time.Since(watch.start)})
	if err := write(); err != nil {
		return err
	}
	if ctx.Err() != nil {
		return errors.New("interrupted; the files hold the solution so far")
	}
	return con.print(jointReport{summary, 100 * joint.AboveBound(result)}, f.JSON)
}

type jointStereoCommand struct {
	Left          string  `arg:"" help:"The left picture of a rectified pair, to which the maps belong."`
	Right         string  `arg:"" help:"The right picture."`
	Disparities   int     `default:"64" help:"The number of whole disparities to try, at most 512."`
	OcclusionCost float64 `default:"30" help:"The colour distance, in grey levels, above which a pixel is occluded rather than matched."`
	Dense         bool    `help:"Keep the disparity of occluded pixels instead of marking them invalid."`
	Output        string  `group:"Writing" short:"o" placeholder:"FILE" help:"Disparity, as .pfm, KITTI .png or .npy."`
	Occlusion     string  `group:"Writing" placeholder:"FILE" help:"255 where the right picture has no match, as .png or .npy."`
	Preview       string  `group:"Writing" placeholder:"FILE" help:"Disparity in colour, as .png or .jpg."`
	jointFlags
}

func (c *jointStereoCommand) Run(ctx context.Context, con *console) error {
	use := joint.Stereo{Disparities: c.Disparities, OcclusionCost: c.OcclusionCost, Dense: c.Dense}
	return c.run(ctx, con, use.Check(), jointRun{[]string{c.Left, c.Right},
		[]output{{c.Output, mapfile.Disparity.CheckName}, {c.Occlusion, mapfile.Labels.CheckName}, {c.Preview, imagefile.CheckName}},
		func(pair []*image.RGBA, o joint.Options) (*solver.Result, func() error, error) {
			m, err := use.Solve(ctx, pair[0], pair[1], o)
			return m.Result, func() error {
				return cmp.Or(writeMap(c.Output, m.Disparity), writeMap(c.Occlusion, m.Occluded), writePicture(c.Preview, m.Preview()))
			}, err
		}})
}

type jointColoursCommand struct {
	Image  string `arg:"" help:"The picture."`
	Space  string `default:"hsv" help:"hsv, lab or rgb."`
	Levels []int  `placeholder:"A,B,C" help:"Labels along each axis (default: 12,4,6 for hsv, 7,7,7 for lab and 6,6,6 for rgb)."`
	Output string `group:"Writing" short:"o" placeholder:"FILE" help:"The regions in their colours, as .png or .jpg."`
	Labels string `group:"Writing" placeholder:"FILE" help:"Each pixel's levels, counted from 0, as .npy: [y, x, axis]."`
	jointFlags
}

func (c *jointColoursCommand) Run(ctx context.Context, con *console) error {
	use := joint.Colours{Space: plainName(c.Space), Levels: c.Levels}
	return c.run(ctx, con, use.Check(), jointRun{[]string{c.Image},
		[]output{{c.Output, imagefile.CheckName}, {c.Labels, volume.CheckName}},
		func(pictures []*image.RGBA, o joint.Options) (*solver.Result, func() error, error) {
			m, err := use.Solve(ctx, pictures[0], o)
			return m.Result, func() error {
				if err := writePicture(c.Output, m.Picture); err != nil || c.Labels == "" {
					return err
				}
				return m.Shape.WriteLabels(c.Labels, m.Labels)
			}, err
		}})
}

type jointDenoiseCommand struct {
	Image       string `arg:"" help:"The picture. One in colour is turned grey."`
	Prior       string `default:"tv" help:"What the clean picture is like: tv, constant (in pieces) or smooth (in pieces)."`
	Greys       int    `default:"32" help:"Labels for the brightness."`
	NoiseLevels int    `default:"12" help:"Labels for the noise, which span 2 to 90 grey levels."`
	Output      string `group:"Writing" short:"o" placeholder:"FILE" help:"The clean picture, as .png or .jpg."`
	Noise       string `group:"Writing" placeholder:"FILE" help:"The noise's standard deviation in grey levels, as .png or .npy."`
	jointFlags
}

func (c *jointDenoiseCommand) Run(ctx context.Context, con *console) error {
	use := joint.Denoise{Greys: c.Greys, Noises: c.NoiseLevels, Prior: plainName(c.Prior)}
	return c.run(ctx, con, use.Check(), jointRun{[]string{c.Image},
		[]output{{c.Output, imagefile.CheckName}, {c.Noise, mapfile.Labels.CheckName}},
		func(pictures []*image.RGBA, o joint.Options) (*solver.Result, func() error, error) {
			m, err := use.Solve(ctx, imagefile.ToGray(pictures[0])[0], o)
			return m.Result, func() error { return cmp.Or(writePicture(c.Output, m.Picture), writeMap(c.Noise, m.Noise)) }, err
		}})
}
