// Package trace records the bounds of a solve, and saves them as a table and a plot.
package trace

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/saddle-vision/saddle/internal/format/atomicfile"
	"github.com/saddle-vision/saddle/solver"
)

// maxPoints bounds the memory of a solve of any length.
const maxPoints = 1 << 16

type point struct {
	solver.Progress
	elapsed time.Duration
}

// Trace is the history of one solve.
type Trace struct{ points []point }

// Add records the state of the solve. A history that grows too long loses every other point.
func (t *Trace) Add(p solver.Progress, elapsed time.Duration) {
	if len(t.points) == maxPoints {
		for i := range maxPoints / 2 {
			t.points[i] = t.points[2*i]
		}
		t.points = t.points[:maxPoints/2]
	}
	t.points = append(t.points, point{p, elapsed})
}

// CheckName refuses the name of a table that is not a CSV file's.
func CheckName(path string) error {
	if !strings.EqualFold(filepath.Ext(path), ".csv") {
		return fmt.Errorf("cannot write %s: the name of a trace must end in .csv; the plot goes beside it as .svg", path)
	}
	return nil
}

// PlotPath returns where the plot of a table goes. No table has no plot.
func PlotPath(table string) string {
	if table == "" {
		return ""
	}
	return strings.TrimSuffix(table, filepath.Ext(table)) + ".svg"
}

// Write saves the table at path, and the plot beside it.
func (t *Trace) Write(path, title string) error {
	if err := atomicfile.Write(path, t.table); err != nil {
		return err
	}
	return atomicfile.WriteBytes(PlotPath(path), t.plot(title))
}

func (t *Trace) table(w io.Writer) error {
	_, err := fmt.Fprintln(w, "iteration,seconds,relaxed_energy,lower_bound,gap,relative_gap")
	for _, p := range t.points {
		if err == nil {
			_, err = fmt.Fprintf(w, "%d,%.6f,%.10g,%.10g,%.6g,%.6g\n",
				p.Iterations, p.elapsed.Seconds(), p.RelaxedEnergy, p.LowerBound, max(p.RelaxedEnergy-p.LowerBound, 0), p.Gap())
		}
	}
	return err
}
