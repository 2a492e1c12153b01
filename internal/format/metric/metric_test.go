package metric

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/format/npy"
)

func TestCheckNamesTheBrokenProperty(t *testing.T) {
	for want, d := range map[string][][]float64{
		"no rows":           nil,
		"must be square":    {{0, 1}, {1}},
		"d(1,1) is 2":       {{0, 1}, {1, 2}},
		"d(0,1) is 0":       {{0, 0}, {0, 0}},
		"d(0,1) is -1":      {{0, -1}, {-1, 0}},
		"d(0,1) is NaN":     {{0, math.NaN()}, {1, 0}},
		"symmetric":         {{0, 1}, {2, 0}},
		"d(0,2) = 4 breaks": {{0, 1, 4}, {1, 0, 1}, {4, 1, 0}},
		"limit is 256":      make([][]float64, 257),
	} {
		if err := Check(d); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if err := Check([][]float64{{0, 0.333333, 0.666667}, {0.333333, 0, 0.333333}, {0.666667, 0.333333, 0}}); err != nil {
		t.Errorf("rounded thirds: %v", err)
	}
}

func TestEuclideanMetricsAreEmbeddedExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for dimensions := 1; dimensions <= 4; dimensions++ {
		var truth Embedding
		for range 9 {
			truth.Points = append(truth.Points, []float64{random.Float64(), random.Float64(), random.Float64(), random.Float64()}[:dimensions])
		}
		if e := Closest(Table(9, truth.Distance)); e.Error > 1e-9 || len(e.Points[0]) != dimensions {
			t.Errorf("%d dimensions became %d, with an error of %g", dimensions, len(e.Points[0]), e.Error)
		}
	}
}

// By symmetry the closest metric to a cycle of four is a square's. Its squared side s minimises
// 4(s-1)² + 2(2s-4)², so it is 5/3; classical scaling keeps the diagonals, and has s = 2.
func TestClosestMetricToACycleIsTheKnownSquare(t *testing.T) {
	d := [][]float64{{0, 1, 2, 1}, {1, 0, 1, 2}, {2, 1, 0, 1}, {1, 2, 1, 0}}
	classical, closest := Classical(d), Closest(d)
	if math.Abs(classical.Distance(0, 1)-math.Sqrt2) > 1e-9 || math.Abs(closest.Distance(0, 1)-math.Sqrt(5.0/3)) > 1e-4 ||
		math.Abs(closest.Error-(math.Sqrt(5.0/3)-1)) > 1e-4 {
		t.Errorf("classical %+v, closest %+v", classical, closest)
	}
}

// Lellmann and Schnörr's Figure 7 has an error of 0.2720, in another norm.
func TestTruncatedLinearMetricOfThePaper(t *testing.T) {
	d := Table(64, func(i, j int) float64 { return math.Sqrt2 / 8 * min(math.Abs(float64(i-j)), 16) })
	classical, closest := Classical(d).Error, Closest(d).Error
	if t.Logf("classical %.3f, closest %.3f", classical, closest); closest > 0.2720 || classical < 2*closest {
		t.Fail()
	}
}

var spellings = map[string]string{
	"plain":       "0 1.5 2\n1.5 0 1\n2 1 0\n",
	"savetxt":     "# distances\n0.0e+00,1.5e+00,2.0e+00\n1.5e+00,0.0e+00,1.0e+00\n2.0e+00,1.0e+00,0.0e+00",
	"named":       "\ufeffSurvey of 2024\r\n,sky,dry grass,road\r\nsky,0,1.5,2\r\n\r\ndry grass, 1.5, 0, 1,\r\nroad,2,1,0\r\n",
	"semicolons":  "sep=;\n0;1,5;2\n1,5;0;1\n2;1;0\n;;\n",
	"tabs":        "0\t1,5\t2\n1,5\t0\t1\n2\t1\t0\n",
	"quoted":      "\"0\",\"1,5\",\"2\"\n\"1,5\",\"0\",\"1\"\n\"2\",\"1\",\"0\"\n",
	"Python list": "[[0, 1.5, 2],\n [1.5, 0, 1],\n [2, 1, 0]]\n",
}

func TestReadTakesEverySpelling(t *testing.T) {
	want, folder := [][]float64{{0, 1.5, 2}, {1.5, 0, 1}, {2, 1, 0}}, t.TempDir()
	paths := []string{filepath.Join(folder, "d.NPY")}
	if err := npy.Write(paths[0], []int{3, 3}, []float32{0, 1.5, 2, 1.5, 0, 1, 2, 1, 0}); err != nil {
		t.Fatal(err)
	}
	for name, text := range spellings {
		paths = append(paths, filepath.Join(folder, name))
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, path := range paths {
		if got, err := Read(path); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %v, %v", filepath.Base(path), got, err)
		}
	}
}

func TestReadNamesTheFileAndTheFault(t *testing.T) {
	path := filepath.Join(t.TempDir(), "d.csv")
	for text, want := range map[string]string{
		"": "found no metric", "NA,1\n1,0": `line 1 begins with "NA"`, "0,1\n1,O": `line 2: "O"`, "0,1\nl,0": "must be square", "0,1\n2,0": "symmetric",
	} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Read(path); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range spellings {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if d, err := parse(text); err == nil && Check(d) == nil {
			if e := Closest(d); len(e.Points) != len(d) || !(e.Error <= maxDistance) {
				t.Errorf("%v is embedded as %+v", d, e)
			}
		}
	})
}
