package flow

import (
	"image"
	"math"
	"path/filepath"
	"testing"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/task"
)

func readScene(t *testing.T, folder string) (first, second *image.Gray, truth mapfile.Map) {
	t.Helper()
	first, second, err := imagefile.ReadPair(filepath.Join(folder, "frame0.png"), filepath.Join(folder, "frame1.png"))
	if err == nil {
		truth, err = mapfile.Read(filepath.Join(folder, "flow.flo"), mapfile.Flow)
	}
	if err != nil {
		t.Fatal(err)
	}
	return first, second, truth
}

// The figures are the mean end-point and angular errors in Table 3 of Goldluecke, Strekalovskiy and
// Cremers, "Tight Convex Relaxations for Vector-Valued Labeling".
func TestAccuratePresetBeatsThePaperOnMiddlebury(t *testing.T) {
	if testing.Short() {
		t.Skip("runs five whole scenes")
	}
	for name, paper := range map[string]struct{ pixels, degrees float64 }{
		"dimetrodon": {0.22, 4.58}, "grove2": {0.34, 4.54}, "rubberwhale": {0.18, 5.73}, "urban3": {1.38, 8.95}, "venus": {0.39, 4.25},
	} {
		first, second, truth := readScene(t, shareddata.Path(t, "data", "flow", "middlebury-"+name))
		m := estimate(t, first, second, Options{Settings: task.Settings{Preset: task.Accurate}, Range: 32, Dense: true})
		var pixels, degrees, known float64
		for i := range m.U {
			if u, v, p, q := float64(m.U[i]), float64(m.V[i]), float64(truth.U[i]), float64(truth.V[i]); mapfile.Known(truth.U[i]) {
				pixels, known = pixels+math.Hypot(u-p, v-q), known+1
				degrees += math.Acos(min((1+u*p+v*q)/math.Sqrt((1+u*u+v*v)*(1+p*p+q*q)), 1)) * 180 / math.Pi
			}
		}
		pixels, degrees = pixels/known, degrees/known
		t.Logf("%-11s %.2f px, %.2f°; the paper has %.2f px, %.2f°", name, pixels, degrees, paper.pixels, paper.degrees)
		if !(pixels < paper.pixels && degrees < paper.degrees) {
			t.Errorf("%s is no better than in the paper", name)
		}
	}
}
