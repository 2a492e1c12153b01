package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/alecthomas/kong"

	"github.com/saddle-vision/saddle/internal/problem/trace"
	"github.com/saddle-vision/saddle/internal/problem/volume"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/solver"
	"github.com/saddle-vision/saddle/task"
)

// solveNames fills the solver's lists into the help.
var solveNames = kong.Vars{"regularizers": nameList(solver.Kinds()), "methods": nameList(solver.Methods())}

type solveCommand struct {
	Costs   string `arg:"" help:"Costs as .npy: [y, x, label], or [y, x, a, b, ...] for several label axes."`
	Output  string `short:"o" placeholder:"FILE" help:"Labels as .npy, counted from 0: [y, x], or [y, x, axis]."`
	Relaxed string `placeholder:"FILE" help:"The relaxed solution as .npy: [y, x, label]."`
	Trace   string `placeholder:"FILE" help:"The history of the gap as .csv, and a plot beside it as .svg."`
	State   string `placeholder:"FILE" help:"The primal and dual solution as .npy, for --start."`
	Start   string `placeholder:"FILE" help:"Begin from the --state of an earlier solve, whose costs and weights may differ."`
	regularizerFlags
	Solver     string     `group:"Computing" placeholder:"S" help:"${methods} (default: one that suits the problem)."`
	Iterations *int       `group:"Computing" placeholder:"N" help:"Run exactly N iterations or, with --gap, at most N."`
	Gap        *float64   `group:"Computing" placeholder:"G" help:"Stop at this relative gap (default: 1e-4)."`
	Accuracy   *float64   `group:"Computing" placeholder:"E" help:"Fix the iterations so that the a priori bound on the gap is at most E, in units of energy."`
	Rounding   string     `group:"Computing" placeholder:"NAME" help:"first-max, nearest or least-cost (default: the one that gives the least energy)."`
	Threads    int        `group:"Computing" placeholder:"N" help:"Threads (default: one for each core, or for each big one)."`
	SIMD       simd.Level `group:"Computing" name:"simd" placeholder:"LEVEL" help:"portable, avx2, avx512 or neon (default: the best of this CPU)."`
	reportFlags
}

type solveReport struct {
	report
	Gap         float64         `json:"relative_gap"`
	Stop        solver.Stop     `json:"stop"`
	Solver      solver.Method   `json:"solver"`
	Rounding    solver.Rounding `json:"rounding"`
	Exact       bool            `json:"exact"`
	MetricError float64         `json:"metric_error"`
	MemoryBytes int64           `json:"memory_bytes"`
}

func (r solveReport) String() string {
	text := fmt.Sprintf("solver      %s, stopped on: %s\n%v\nrelaxed     %.6g, relative gap %.2g, rounded by %s",
		r.Solver, r.Stop, r.report, r.RelaxedEnergy, r.Gap, r.Rounding)
	if r.MetricError > 0 {
		text += fmt.Sprintf("\nmetric      embedded with distances off by up to %.3g", r.MetricError)
	}
	if r.Exact {
		text += "\nexact       every other labeling has more energy"
	}
	return text
}

func (c *solveCommand) Run(ctx context.Context, con *console) error {
	options, err := c.options()
	if err := usage(err, checkOutputs(slices.Concat([]string{c.Costs}, c.Metric, c.Edges),
		output{c.Output, volume.CheckName}, output{c.Relaxed, volume.CheckName}, output{c.State, volume.CheckName},
		output{c.Trace, trace.CheckName}, output{trace.PlotPath(c.Trace), func(string) error { return nil }})); err != nil {
		return err
	}
	watch := watchSolve(con)
	defer watch.stop()
	options.Progress = watch.note
	shape, s, err := c.open(options)
	if err != nil {
		return err
	}
	defer s.Close()
	restart, err := c.starter(shape, s)
	if err != nil {
		return err
	}
	var result *solver.Result
	summary, err := c.measure(ctx, func() { restart(); watch.restart() }, func() (stats task.Stats, err error) {
		if result, err = s.Solve(ctx); err != nil {
			return stats, fmt.Errorf("%s: %w", c.Costs, err)
		}
		return statsOf(result), nil
	})
	if watch.stop(); err == nil {
		err = c.write(shape, s, result, &watch.history)
	}
	if err == nil {
		err = con.print(solveReport{summary, result.Gap(), result.Stop, result.Method, result.Rounding, result.Exact, result.MetricError, result.Memory}, c.JSON)
	}
	switch {
	case err != nil:
		return err
	case result.Stop == solver.Cancelled:
		return errors.New("interrupted; the files hold the solution so far")
	case result.Stop != solver.GapReached && (c.Gap != nil || c.Iterations == nil && c.Accuracy == nil):
		con.warn("the relative gap is still %.2g, above the wanted one; more iterations or another --solver may close it", result.Gap())
	case result.Stop == solver.GapReached:
		c.warnIfLoose(con, result)
	}
	return nil
}

// looseShare is the part of a labeling's energy, above the floor, that rounding may add without a warning.
// Rounding adds at most 8% in the experiments of docs/papers.md.
const looseShare = 0.1

// tighter names the regularizers that price the same boundaries with a tighter relaxation.
var tighter = map[solver.Kind]string{
	solver.Window: "truncated-fast or truncated-linear", solver.TruncatedFast: "truncated-linear", solver.EnvelopeFast: "envelope",
	solver.Potts: "envelope", solver.PottsEuclidean: "envelope", solver.Euclidean: "envelope",
}

// warnIfLoose says so when the relaxed problem is solved and the labeling problem is not.
func (c *solveCommand) warnIfLoose(con *console, result *solver.Result) {
	added := (result.Energy - result.RelaxedEnergy) / (result.Energy - result.Floor)
	for _, name := range c.Regularizer {
		if advice, known := tighter[solver.Kind(plainName(name))]; known && added > looseShare {
			con.warn("rounding added %.0f%% of the labeling's energy, so a better labeling may exist; --regularizer %s has a tighter relaxation than %s",
				100*added, advice, plainName(name))
			return
		}
	}
}

func (c *solveCommand) options() (o solver.Options, err error) {
	o = solver.Options{Method: solver.Method(plainName(c.Solver)), Rounding: solver.Rounding(plainName(c.Rounding)), Threads: c.Threads, SIMD: c.SIMD}
	return o, usage(positive("--iterations", c.Iterations, &o.Iterations), positive("--gap", c.Gap, &o.Gap), positive("--accuracy", c.Accuracy, &o.Accuracy))
}

// positive copies a flag that was given. The solver would take 0 for its default.
func positive[T int | float64](flag string, given, dst *T) error {
	if given == nil {
		return nil
	}
	if *dst = *given; *given > 0 {
		return nil
	}
	return fmt.Errorf("%s is %v; it must be above 0", flag, *given)
}

func statsOf(result *solver.Result) task.Stats {
	return task.Stats{Iterations: result.Iterations, SIMD: result.SIMD, Energy: result.Energy, RelaxedEnergy: result.RelaxedEnergy,
		LowerBound: result.LowerBound, APrioriBound: result.APrioriBound}
}

// open reads the problem and makes its solver.
func (c *solveCommand) open(options solver.Options) (volume.Shape, *solver.Solver, error) {
	shape, problem, err := volume.Read(c.Costs)
	if err == nil {
		err = c.apply(shape, problem.Factors)
	}
	if err != nil {
		return nil, nil, err
	}
	s, err := solver.New(problem, options)
	if errors.Is(err, solver.ErrMemory) {
		return nil, nil, fmt.Errorf("%s: %w", c.Costs, err)
	}
	return shape, s, usage(err)
}

// starter returns what puts the solver where each solve begins.
func (c *solveCommand) starter(shape volume.Shape, s *solver.Solver) (func(), error) {
	if c.State != "" || c.Start != "" {
		if _, err := s.State(); err != nil {
			return nil, usage(err)
		}
	}
	if c.Start == "" {
		return s.Reset, nil
	}
	state, err := shape.ReadChannels(c.Start)
	if err != nil {
		return nil, err
	}
	if err := s.SetState(state); err != nil {
		return nil, fmt.Errorf("%s: %w", c.Start, err)
	}
	return func() { _ = s.SetState(state) }, nil
}

func (c *solveCommand) write(shape volume.Shape, s *solver.Solver, result *solver.Result, history *trace.Trace) (err error) {
	if c.Output != "" {
		err = shape.WriteLabels(c.Output, result.Labels)
	}
	if c.Relaxed != "" && err == nil {
		err = shape.WriteChannels(c.Relaxed, result.Relaxed)
	}
	if c.State != "" && err == nil {
		state, _ := s.State() // starter has made sure that there is one
		err = shape.WriteChannels(c.State, state)
	}
	if c.Trace != "" && err == nil {
		err = history.Write(c.Trace, string(result.Method))
	}
	return err
}
