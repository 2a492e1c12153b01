// Package papers reruns the experiments of the papers behind package solver, on inputs that it
// generates. docs/papers.md discusses the figures.
package papers

import (
	"context"
	"fmt"
	"image"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/colormap"
	"github.com/saddle-vision/saddle/solver"
)

// An Experiment is one of a paper's.
type Experiment struct {
	Name, Title string
	size        int // the width of its input
	run         func(l *lab, size int)
}

// Experiments lists them all.
var Experiments = []Experiment{
	{"four-colours", "Four colours (Lellmann §7.1 to §7.3)", 256, fourColours},
	{"triple-junction", "Triple junction (Lellmann §7.5)", 192, tripleJunction},
	{"rounding", "Rounding (Lellmann §7.6)", 64, rounding},
	{"smoothed-dual", "Smoothed dual (Bae §5)", 32, smoothedDual},
	{"max-flow", "Max-flow (Sun §4)", 256, maxFlow},
	{"refinement", "Refinement and FISTA (Zach §4)", 160, refinement},
	{"products", "Product label spaces (Goldluecke §7)", 128, products},
}

// A Figure is a number of ours, beside what the paper says.
type Figure struct {
	What, Paper string
	Ours        float64
	format      string
}

// Report is the outcome of an experiment.
type Report struct {
	Title    string
	Figures  []Figure
	Pictures map[string]image.Image
}

// Run runs the experiment on one thread.
func (e Experiment) Run(ctx context.Context) (report Report, err error) {
	l := &lab{ctx: ctx, Report: Report{Title: e.Title, Pictures: map[string]image.Image{}}}
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case abandoned:
			err = fmt.Errorf("%s: %w", e.Name, cause.error)
		default:
			panic(cause)
		}
	}()
	e.run(l, e.size)
	return l.Report, nil
}

// String is a table in Markdown.
func (r Report) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "## %s\n\n| Figure | Paper | Saddle |\n|---|---|---|\n", r.Title)
	for _, f := range r.Figures {
		fmt.Fprintf(&text, "| %s | %s | "+f.format+" |\n", f.What, f.Paper, f.Ours)
	}
	return text.String()
}

// A lab collects a report. An error abandons the experiment, so that one reads as a list of steps.
type lab struct {
	ctx context.Context
	Report
}

type abandoned struct{ error }

func (l *lab) check(err error) {
	if err == nil {
		err = l.ctx.Err()
	}
	if err != nil {
		panic(abandoned{err})
	}
}

// solve insists on a gap that is asked for without a limit of iterations.
func (l *lab) solve(p solver.Problem, o solver.Options) *solver.Result {
	o.Threads = 1
	result, err := solver.Solve(l.ctx, p, o)
	if l.check(err); o.Iterations == 0 && result.Stop != solver.GapReached {
		l.check(fmt.Errorf("%s stopped at a gap of %.2g, as it was %s", result.Method, result.Gap(), result.Stop))
	}
	return result
}

func (l *lab) note(what, paper, format string, ours float64) {
	l.Figures = append(l.Figures, Figure{what, paper, ours, format})
}

func (l *lab) percent(what, paper string, share float64) { l.note(what, paper, "%.1f%%", 100*share) }

// draw keeps a picture of a labeling.
func (l *lab) draw(name string, p solver.Problem, result *solver.Result) {
	picture, values := image.NewRGBA(image.Rect(0, 0, p.Width, p.Height)), make([]float32, len(result.Labels))
	for i, label := range result.Labels {
		values[i] = float32(label)
	}
	colormap.Disparity(picture, values, 0, float32(p.Factors[0].Labels-1))
	l.Pictures[name] = picture
}

// under returns the problem with another kind of regularizer.
func under(p solver.Problem, kind solver.Kind) solver.Problem {
	p.Factors = slices.Clone(p.Factors)
	p.Factors[0].Regularizer.Kind = kind
	return p
}

// aboveRelaxed is the share by which rounding raised the energy.
func aboveRelaxed(r *solver.Result) float64 { return r.Energy/r.RelaxedEnergy - 1 }
