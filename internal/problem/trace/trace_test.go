package trace

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/solver"
)

func TestWriteLeavesATableAndAPlot(t *testing.T) {
	var history Trace
	history.Add(solver.Progress{Iterations: 10, RelaxedEnergy: 100, LowerBound: 90}, time.Second)
	history.Add(solver.Progress{Iterations: 20, RelaxedEnergy: 95, LowerBound: 95}, 2*time.Second)
	path := filepath.Join(t.TempDir(), "gap.csv")
	if err := history.Write(path, "a<b"); err != nil {
		t.Fatal(err)
	}
	const want = "iteration,seconds,relaxed_energy,lower_bound,gap,relative_gap\n10,1.000000,100,90,10,0.1\n20,2.000000,95,95,0,0\n"
	if table, _ := os.ReadFile(path); string(table) != want {
		t.Errorf("the table is %q", table)
	}
	var plot struct {
		Texts []string `xml:"text"`
		Line  struct {
			Points string `xml:"points,attr"`
		} `xml:"polyline"`
	}
	svg, _ := os.ReadFile(PlotPath(path))
	if err := xml.Unmarshal(svg, &plot); err != nil {
		t.Fatal(err)
	}
	if points := strings.Join(strings.Fields(plot.Line.Points), " "); plot.Texts[0] != "a<b" || points != "383.0,81.8 690.0,384.0" {
		t.Errorf("the plot is %+v", plot)
	}
}

func TestALongHistoryIsThinned(t *testing.T) {
	var history Trace
	for i := range 3 * maxPoints {
		history.Add(solver.Progress{Iterations: i}, 0)
	}
	if p := history.points; len(p) > maxPoints || p[0].Iterations != 0 || p[len(p)-1].Iterations != 3*maxPoints-1 {
		t.Errorf("%d points, from %+v to %+v", len(p), p[0], p[len(p)-1])
	}
}
