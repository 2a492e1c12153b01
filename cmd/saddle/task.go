package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/task"
)

const maxRepeat = 1_000_000

// taskFlags say how a task computes.
type taskFlags struct {
	Preset     task.Preset `group:"Computing" default:"balanced" help:"fast, balanced or accurate."`
	Solver     task.Solver `group:"Computing" default:"realtime" help:"realtime, or nesterov-dual or nesterov, which have an a priori bound."`
	Iterations int         `group:"Computing" nonzero:"" placeholder:"N" help:"Solver iterations (default: the preset's)."`
	Threads    int         `group:"Computing" placeholder:"N" help:"Threads (default: one for each core, or for each big one)."`
	SIMD       simd.Level  `group:"Computing" name:"simd" placeholder:"LEVEL" help:"portable, avx2, avx512 or neon (default: the best of this CPU)."`
}

// settings returns the resolved settings, or a usage error.
func (f taskFlags) settings() (task.Settings, error) {
	settings, err := task.Settings{Preset: f.Preset, Solver: f.Solver, Iterations: f.Iterations, Threads: f.Threads, SIMD: f.SIMD}.Resolve()
	return settings, usage(err)
}

// usage returns the first error that is not nil, marked as a mistake in the command line unless it is
// the file system's.
func usage(errs ...error) error {
	err := cmp.Or(errs...)
	if err == nil || errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission) {
		return err
	}
	return usageError{err}
}

// reportFlags say how a computation is timed and reported.
type reportFlags struct {
	Repeat int `group:"Reporting" default:"1" placeholder:"K" help:"Process the input K times, each from a cold solver state."`
	jsonFlag
}

type jsonFlag struct {
	JSON bool `group:"Reporting" name:"json" help:"Print one JSON object and nothing else on standard output."`
}

func checkCount(flag string, count int) error {
	if count < 1 || count > maxRepeat {
		return fmt.Errorf("%s is %d; choose 1 to %d", flag, count, maxRepeat)
	}
	return nil
}

// timed runs work, unless the user has interrupted the command.
func timed(ctx context.Context, work func() error) (time.Duration, error) {
	if ctx.Err() != nil {
		return 0, errors.New("interrupted")
	}
	start := time.Now()
	err := work()
	return time.Since(start), err
}

// report is what every task prints. A command with more to say embeds it.
type report struct {
	FrameMS       spread     `json:"frame_ms"`
	Iterations    int        `json:"iterations"`
	SIMD          simd.Level `json:"simd"`
	Energy        float64    `json:"energy"`
	LowerBound    float64    `json:"lower_bound"`
	RelaxedEnergy float64    `json:"relaxed_energy"`
	APrioriBound  *float64   `json:"a_priori_bound"`
}

// spread sums up repeated times, in milliseconds.
type spread struct {
	Min    float64 `json:"min"`
	Median float64 `json:"median"`
	Max    float64 `json:"max"`
}

func spreadOf(times []time.Duration) spread {
	sorted, n := slices.Sorted(slices.Values(times)), len(times)
	ms := func(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }
	return spread{ms(sorted[0]), ms((sorted[(n-1)/2] + sorted[n/2]) / 2), ms(sorted[n-1])}
}

func newReport(stats task.Stats, times []time.Duration) report {
	r := report{FrameMS: spreadOf(times), Iterations: stats.Iterations, SIMD: stats.SIMD, Energy: stats.Energy, LowerBound: stats.LowerBound, RelaxedEnergy: stats.RelaxedEnergy}
	if !math.IsInf(stats.APrioriBound, 0) {
		r.APrioriBound = &stats.APrioriBound
	}
	return r
}

// measure times frame as often as --repeat asks, calling reset, untimed, before each.
func (f reportFlags) measure(ctx context.Context, reset func(), frame func() (task.Stats, error)) (report, error) {
	err := usage(checkCount("--repeat", f.Repeat))
	if err != nil {
		return report{}, err
	}
	var stats task.Stats
	times := make([]time.Duration, f.Repeat)
	for i := range times {
		reset()
		if times[i], err = timed(ctx, func() (err error) { stats, err = frame(); return err }); err != nil {
			return report{}, err
		}
	}
	return newReport(stats, times), nil
}

// solve makes the map of some frames, and times that as measure does.
func (f reportFlags) solve(ctx context.Context, p *pipeline.Pipeline, frames ...*capture.Frame) (*sink.Map, report, error) {
	timing, err := f.measure(ctx, p.Reset, func() (task.Stats, error) { return p.Solve(frames...) })
	if err != nil {
		return nil, timing, err
	}
	return p.Map(), timing, nil
}

// String is the report for people.
func (r report) String() string {
	text := fmt.Sprintf("frame time  %.2f ms", r.FrameMS.Median)
	if r.FrameMS.Min != r.FrameMS.Max {
		text += fmt.Sprintf(" (%.2f to %.2f)", r.FrameMS.Min, r.FrameMS.Max)
	}
	text += fmt.Sprintf(", %d iterations on %v kernels\nenergy      %.6g, lower bound %.6g", r.Iterations, r.SIMD, r.Energy, r.LowerBound)
	if r.APrioriBound != nil {
		text += fmt.Sprintf("\ngap         %.6g before rounding (relaxed energy %.6g), within the a priori bound of %.6g",
			max(r.RelaxedEnergy-r.LowerBound, 0), r.RelaxedEnergy, *r.APrioriBound)
	}
	return text
}

// print writes a result as JSON or as its String.
func (c *console) print(result fmt.Stringer, asJSON bool) error {
	if asJSON {
		return json.NewEncoder(c.out).Encode(result)
	}
	_, err := fmt.Fprintln(c.out, result)
	return err
}
