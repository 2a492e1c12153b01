package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/saddle-vision/saddle/internal/output/export"
	"github.com/saddle-vision/saddle/internal/output/video"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/internal/pipeline/footage"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/sink"
)

// batch is a job at work on many frames.
type batch struct {
	job
	con     *console
	bar     *progress
	footage *footage.Footage
	files   []result // with patterns for paths
	videos  []*video.Writer
	painter export.Painter

	pipeline *pipeline.Pipeline
	earlier  string // the name of the frame before, to which a flow map belongs
	times    []time.Duration
	report   batchReport
}

type batchReport struct {
	Frames       int        `json:"frames"`
	Maps         int        `json:"maps"`
	FrameMS      spread     `json:"frame_ms"`
	Iterations   int        `json:"iterations"`
	SIMD         simd.Level `json:"simd"`
	ValidPercent float64    `json:"valid_percent"`
	Wrote        []string   `json:"wrote"`
	Failed       []string   `json:"failed"`
	Warnings     []string   `json:"warnings"`
}

func (r batchReport) String() string {
	return fmt.Sprintf("maps        %d of %d frames\nframe time  %.2f ms (%.2f to %.2f), %d iterations on %v kernels\npixels      %.1f%% valid\nwrote       %s",
		r.Maps, r.Frames, r.FrameMS.Median, r.FrameMS.Min, r.FrameMS.Max, r.Iterations, r.SIMD, r.ValidPercent, strings.Join(r.Wrote, " "))
}

func (j job) runBatch(ctx context.Context, con *console) (err error) {
	b := &batch{job: j, con: con, bar: newProgress(con), report: batchReport{Failed: []string{}}}
	if b.footage, err = con.openFootage(ctx, j.source); err != nil {
		return err
	}
	defer b.footage.Close()
	files, videos, err := spreadOut(j.results)
	if j.Repeat != 1 {
		err = errors.New("--repeat times a single map; leave it out for a video or a folder")
	}
	b.files, b.report.Warnings = files, append([]string{}, b.footage.Notes...)
	if err := usage(err, b.checkPaths(videos)); err != nil {
		return err
	}
	err = b.process(ctx, videos)
	// What was computed is kept, whatever ended the batch.
	if err = cmp.Or(err, b.finish()); b.report.Maps == 0 {
		return cmp.Or(err, b.whyNoMap())
	}
	if err != nil {
		return fmt.Errorf("%w; the %d maps before that are done", err, b.report.Maps)
	}
	b.report.FrameMS = spreadOf(b.times)
	if err := con.print(b.report, j.JSON); err != nil || len(b.report.Failed) == 0 {
		return err
	}
	return fmt.Errorf("%d of the %d frames failed, the first being %s", len(b.report.Failed), b.report.Frames, b.report.Failed[0])
}

func (b *batch) whyNoMap() error {
	if len(b.report.Failed) > 0 {
		return errors.New("there is no map, for the reasons above")
	} else if b.report.Frames == 0 {
		return fmt.Errorf("%s holds no picture", b.source.Inputs[0])
	} else if b.report.Frames > 1 {
		return fmt.Errorf("%s: flow needs two frames in a row, of one size and from one folder or video", b.source.Inputs[0])
	}
	return errOneFrame(b.source.Inputs[0])
}

// checkPaths refuses, before any work is done, what checkOutputs does, for every frame whose name is known.
func (b *batch) checkPaths(videos []string) error {
	names := b.footage.Names()
	if names == nil {
		names = []string{nameMark}
	}
	paths := slices.Clone(videos)
	for _, r := range b.files {
		if err := r.checkName(r.path); err != nil {
			return err
		}
		for _, name := range names {
			if paths = append(paths, r.pathOf(name)); r.ending == "" {
				break
			}
		}
		b.report.Wrote = append(b.report.Wrote, r.path)
	}
	b.report.Wrote = append(b.report.Wrote, videos...)
	return checkDistinct(slices.Concat(b.source.Inputs, b.reads, slices.Concat(b.footage.Files()...)), paths)
}

// process goes on past a picture that is damaged or does not fit, but not past a result that cannot be written.
func (b *batch) process(ctx context.Context, videos []string) error {
	defer b.bar.clear()
	for {
		take, err := b.footage.Next(ctx)
		switch stopped := errors.Is(err, footage.ErrInterrupted); {
		case errors.Is(err, io.EOF), stopped && b.footage.Live():
			return nil
		case stopped, err != nil && b.footage.Files() == nil:
			return err
		}
		b.report.Frames++
		if err == nil {
			if err = b.prepare(take); err != nil && b.report.Frames == 1 {
				return err
			}
		}
		if err != nil {
			b.skip(take, err)
			continue
		}
		for ; len(videos) > 0; videos = videos[1:] {
			if err := b.startVideo(videos[0]); err != nil {
				return err
			}
		}
		if err := b.step(take); err != nil {
			return err
		}
		b.bar.show(b.report.Frames, b.footage.Length())
	}
}

// prepare opens a pipeline for the frame's size.
func (b *batch) prepare(take *footage.Take) error {
	if b.pipeline != nil && b.pipeline.Size == sizeOf(take) {
		return nil
	}
	p, err := b.open(take)
	if err != nil {
		return err
	}
	if b.pipeline != nil {
		b.pipeline.Close()
		if b.task == sink.Flow {
			b.warn(fmt.Sprintf("%s has another size than the frame before it, which therefore gets no flow", take.Source))
		}
	}
	b.pipeline = p
	return nil
}

func (b *batch) warn(warnings ...string) {
	for _, warning := range warnings {
		b.bar.clear()
		b.con.warn("%s", warning)
	}
	b.report.Warnings = append(b.report.Warnings, warnings...)
}

func (b *batch) skip(take *footage.Take, cause error) {
	b.warn(cause.Error())
	b.report.Failed = append(b.report.Failed, take.Source)
	if b.pipeline != nil {
		b.pipeline.Interrupt()
	}
}

func (b *batch) startVideo(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	w, err := video.Create(path, b.footage.Rate())
	if err == nil {
		b.videos = append(b.videos, w)
	}
	return err
}

// step computes and writes the results of one frame. Only the first map is diagnosed, which takes
// longer than computing it.
func (b *batch) step(take *footage.Take) error {
	m, err := b.pipeline.Compute(&take.Frame)
	name := take.Name
	if b.task == sink.Flow {
		name, b.earlier = b.earlier, name
	}
	if err != nil {
		return fmt.Errorf("%s: %w", take.Source, err)
	} else if m == nil {
		return nil
	}
	defer m.Release()
	s, r := solved{m, b.pipeline}, &b.report
	var warnings []string
	for _, file := range b.files {
		if file.ending == "" {
			continue
		}
		losses, err := b.save(file, name, s)
		if err != nil {
			return err
		}
		warnings = append(warnings, losses...)
	}
	if r.Maps == 0 {
		b.warn(append(b.diagnose(s), warnings...)...)
	}
	for _, w := range b.videos {
		if err := w.Write(b.painter.Paint(m)); err != nil {
			return err
		}
	}
	r.Maps++
	r.Iterations, r.SIMD, b.times = m.Stats.Iterations, m.Stats.SIMD, append(b.times, m.Compute)
	r.ValidPercent += (m.ValidPercent() - r.ValidPercent) / float64(r.Maps)
	return nil
}

func (b *batch) save(file result, name string, s solved) ([]string, error) {
	path := file.pathOf(name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, err
	}
	return file.write(path, s)
}

// finish completes the videos, and writes what there is one of.
func (b *batch) finish() (failure error) {
	for _, w := range b.videos {
		if err := w.Close(); b.report.Maps > 0 {
			failure = cmp.Or(failure, err)
		}
	}
	if b.pipeline == nil {
		return failure
	}
	defer b.pipeline.Close()
	for _, file := range b.files {
		if file.ending == "" && b.report.Maps > 0 {
			_, err := b.save(file, nameMark, solved{pipeline: b.pipeline})
			failure = cmp.Or(failure, err)
		}
	}
	return failure
}
