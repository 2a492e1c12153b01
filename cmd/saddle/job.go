package main

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"slices"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/internal/pipeline/footage"
	"github.com/saddle-vision/saddle/sink"
)

// job is what stereo, flow and segment ask for: one map, or a batch of them.
type job struct {
	task    sink.Task
	source  footage.Options
	reads   []string // other files, which no result may replace
	results []result // the main one first
	reportFlags

	// recipe is called for the first frame, and again whenever the size changes.
	recipe func(take *footage.Take) (pipeline.Recipe, error)
	// warnings adds to the pipeline's own. It may be nil.
	warnings func(s solved) []string
	// describe returns the report of a single map.
	describe func(s solved, timing report, warnings []string) fmt.Stringer
}

// footageFlags describe the frames of a batch.
type footageFlags struct {
	FPS float64 `name:"fps" nonzero:"" placeholder:"RATE" help:"The frames a second at which the input was taken (default: a video's own, else 30)."`
}

func (j job) run(ctx context.Context, con *console) error {
	if j.isBatch() {
		return j.runBatch(ctx, con)
	}
	return j.runSingle(ctx, con)
}

// isBatch reports whether the inputs or the results are of more than one map.
func (j job) isBatch() bool {
	pictures := 2
	if j.task == sink.Segment || j.source.Capture.Stereo() {
		pictures = 1
	}
	return len(j.source.Inputs) > pictures || slices.ContainsFunc(j.results, result.isMany) || !footage.ArePictures(j.source.Inputs...)
}

func (j job) runSingle(ctx context.Context, con *console) error {
	var outputs []output
	for _, r := range j.results {
		outputs = append(outputs, r.output)
	}
	if err := usage(checkOutputs(slices.Concat(j.source.Inputs, j.reads), outputs...)); err != nil {
		return err
	}
	take, frames, err := j.readSingle(ctx, con)
	if err != nil {
		return err
	}
	p, err := j.open(take)
	if err != nil {
		return err
	}
	defer p.Close()
	m, timing, err := j.solve(ctx, p, frames...)
	if err != nil {
		return err
	}
	s := solved{m, p}
	warnings := j.diagnose(s)
	for _, r := range j.results {
		if r.path == "" {
			continue
		}
		losses, err := r.write(r.path, s)
		if err != nil {
			return err
		}
		warnings = append(warnings, losses...)
	}
	for _, warning := range warnings {
		con.warn("%s", warning)
	}
	return con.print(j.describe(s, timing, warnings), j.JSON)
}

// readSingle returns the frames of one map. Flow's two share a scale of brightness, as two eyes do.
func (j job) readSingle(ctx context.Context, con *console) (*footage.Take, []*capture.Frame, error) {
	if inputs := j.source.Inputs; j.task == sink.Flow {
		if len(inputs) < 2 {
			return nil, nil, usage(errOneFrame(inputs[0]))
		}
		first, second, err := imagefile.ReadPair(inputs[0], inputs[1])
		take := &footage.Take{Source: inputs[0], Frame: capture.Frame{Left: first}}
		return take, []*capture.Frame{&take.Frame, {Left: second}}, err
	}
	take, err := con.firstTake(ctx, j.source)
	if err != nil {
		return nil, nil, err
	}
	return take, []*capture.Frame{&take.Frame}, nil
}

func (c *console) firstTake(ctx context.Context, o footage.Options) (*footage.Take, error) {
	source, err := c.openFootage(ctx, o)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	take, err := source.Next(ctx)
	if errors.Is(err, io.EOF) {
		err = fmt.Errorf("%s holds no picture", o.Inputs[0])
	}
	return take, markOneEye(err)
}

func errOneFrame(input string) error {
	return fmt.Errorf("%s is one frame; give a second, a folder or a video", input)
}

// markOneEye counts a missing eye as a mistake in the command line.
func markOneEye(err error) error {
	if errors.Is(err, footage.ErrOneEye) {
		return usage(err)
	}
	return err
}

func (j job) open(take *footage.Take) (*pipeline.Pipeline, error) {
	recipe, err := j.recipe(take)
	if err != nil {
		return nil, err
	}
	recipe.Task = j.task
	p, err := pipeline.Open(recipe, sizeOf(take))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", take.Source, err)
	}
	return p, nil
}

func sizeOf(take *footage.Take) image.Point { return take.Left.Rect.Size() }

// diagnose says what looks wrong in a map. The list is never nil.
func (j job) diagnose(s solved) []string {
	warnings := append([]string{}, s.pipeline.Warnings()...)
	if j.warnings != nil {
		warnings = append(warnings, j.warnings(s)...)
	}
	return warnings
}

// openFootage tells the user what is passed over, and how a camera is doing.
func (c *console) openFootage(ctx context.Context, o footage.Options) (*footage.Footage, error) {
	o.Capture.Notify = func(status capture.Status) {
		if status.State != capture.Ended && status.State != capture.Opening && status.State != capture.Running {
			fmt.Fprintln(c.log, status)
		}
	}
	if err := usage(o.Check()); err != nil {
		return nil, err
	}
	source, err := footage.Open(ctx, o)
	if err != nil {
		return nil, markOneEye(err)
	}
	for _, note := range source.Notes {
		c.warn("%s", note)
	}
	return source, nil
}
