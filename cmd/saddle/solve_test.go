package main

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/peertest"
)

// solveInputs has NumPy save the arrays of these tests, and makes their folder the current one.
func solveInputs(t *testing.T) string {
	folder := t.TempDir()
	peertest.Python(t, folder, `
random = np.random.default_rng(1)
c = random.random((6, 9, 4)).astype('f4')
np.save('c.npy', c)
np.save('turned.npy', np.asfortranarray((c.astype('f8') + 1e9).astype('>f8')))
np.save('edges.npy', random.random((6, 9, 2)))
np.save('noise.npy', np.random.default_rng(2).random((20, 30, 16)))
np.save('product.npy', c[..., None] + c[:, ::-1, None, :3])
np.save('flat.npy', c[..., 0])
np.save('single.npy', c[..., :1])
np.save('empty.npy', c[:0])
np.save('negative.npy', -c[..., 0])
np.savetxt('d.csv', [[0, 1, 2, 3], [1, 0, 3, 4], [2, 3, 0, 5], [3, 4, 5, 0]], delimiter=',')
np.savetxt('pair.txt', [[0, 1], [1, 0]])
c[3, 4, 1] = np.nan
np.save('nan.npy', c)
with open('huge.npy', 'wb') as f:
    np.lib.format.write_array_header_1_0(f, dict(descr='<f4', fortran_order=False, shape=(4000, 4000, 250)))`)
	t.Chdir(folder)
	return folder
}

func solveLine(t *testing.T, line string) outcome {
	return saddle(t, strings.Fields("solve --threads 1 "+line)...)
}

func TestSolve(t *testing.T) {
	folder := solveInputs(t)
	solve := func(line string) (r solveReport) {
		t.Helper()
		o := solveLine(t, line+" --json")
		o.json(t, &r)
		if err := os.WriteFile(filepath.Join(folder, "last.json"), []byte(o.out), 0o600); err != nil {
			t.Fatal(err)
		}
		return r
	}

	t.Run("a loose relaxation names a tighter one", func(t *testing.T) {
		const flags = " --truncation 3 --weight 0.25 --anisotropic --gap 0.01 -o a.npy"
		loose, tight := solveLine(t, "noise.npy --regularizer window"+flags), solveLine(t, "c.npy --regularizer window --weight 0.01 -o a.npy")
		if !strings.Contains(loose.log, "truncated-fast") || tight.log != "" {
			t.Errorf("warned %q and %q", loose.log, tight.log)
		}
	})

	t.Run("byte order, axis order and a large offset change nothing", func(t *testing.T) {
		plain := solve("c.npy --regularizer window --weight 0.1 --iterations 200 -o a.npy")
		turned := solve("turned.npy --regularizer Window --truncation 2 --weight 0.1 --iterations 200 -o b.npy")
		a, _ := os.ReadFile("a.npy")
		b, _ := os.ReadFile("b.npy")
		if string(a) != string(b) || math.Abs(turned.Energy-54e9-plain.Energy) > 1e-3 || plain.APrioriBound != nil || plain.Iterations != 200 {
			t.Errorf("%+v and %+v", plain, turned)
		}
	})

	t.Run("NumPy agrees with the energy of a metric with edge weights", func(t *testing.T) {
		solve("c.npy --regularizer envelope --metric d.csv --edges edges.npy --anisotropic --weight 0.1 -o l.npy --relaxed u.npy --trace gap.csv")
		peertest.Python(t, folder, `
import json, os
c, l, u, e, r = *map(np.load, ('c.npy', 'l.npy', 'u.npy', 'edges.npy')), json.load(open('last.json'))
d = np.loadtxt('d.csv', delimiter=',')
boundary = (d[l[:, 1:], l[:, :-1]] * e[:, :-1, 0]).sum() + (d[l[1:], l[:-1]] * e[:-1, :, 1]).sum()
assert abs(np.take_along_axis(c, l[..., None], 2).sum() + 0.1 * boundary - r['energy']) < 1e-4, r
assert r['energy'] - r['lower_bound'] < 0.01 and r['stop'] == 'gap' and r['frame_ms']['min'] > 0, r
assert u.shape == c.shape and (u.argmax(2) == l).mean() > 0.95
last = np.genfromtxt('gap.csv', delimiter=',', names=True)[-1]
assert last['iteration'] == r['iterations'] and abs(last['relaxed_energy'] - r['relaxed_energy']) < 1e-6 and os.path.exists('gap.svg')`)
	})

	t.Run("a product has a regularizer for each axis", func(t *testing.T) {
		solve("product.npy --regularizer window,cyclic --truncation 3 --weight 0.1,0 --anisotropic --gap 1e-3 -o pairs.npy")
		solve("c.npy --regularizer linear --weight 0.1 --anisotropic -o first.npy")
		peertest.Python(t, folder, `
pairs = np.load('pairs.npy')
assert (pairs[..., 0] == np.load('first.npy')).mean() > 0.95 and (pairs[..., 1] == np.load('c.npy')[:, ::-1, :3].argmin(2)).all()`)
	})

	t.Run("an accuracy fixes the iterations", func(t *testing.T) {
		r := solve("c.npy --regularizer euclidean --metric d.csv --weight 0.1 --solver nesterov --accuracy 0.5 --repeat 2 -o l.npy")
		if r.APrioriBound == nil || *r.APrioriBound > 0.5 || r.RelaxedEnergy-r.LowerBound > 0.5 || r.MetricError < 0.1 {
			t.Errorf("%+v", r)
		}
	})

	t.Run("a saved state resumes", func(t *testing.T) {
		cold := solve("c.npy --regularizer potts --weight 0.3 --gap 1e-5 --state s.npy")
		if warm := solve("c.npy --regularizer potts --weight 0.3 --start s.npy --state s.npy"); warm.Iterations != 10 || cold.Iterations < 30 {
			t.Errorf("%d iterations cold, %d warm", cold.Iterations, warm.Iterations)
		}
	})

	t.Run("a missed gap is a warning", func(t *testing.T) {
		if o := solveLine(t, "c.npy --regularizer potts --weight 0.3 --gap 1e-6 --iterations 3 -o l.npy").ok(t); !strings.Contains(o.log, "gap is still") {
			t.Errorf("%+v", o)
		}
	})

	t.Run("an interrupted solve leaves its labels", func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		var out strings.Builder
		log := writerFunc(func(text []byte) (int, error) {
			if strings.Contains(string(text), " s  iteration ") {
				cancel()
			}
			return len(text), nil
		})
		status := execute(ctx, strings.Fields("solve c.npy --regularizer potts --weight 1 --threads 1 --iterations 1000000000 -o early.npy"), &console{&out, log})
		if _, err := os.Stat("early.npy"); status != 1 || err != nil || !strings.Contains(out.String(), "stopped on: cancelled") {
			t.Errorf("status %d, %v: %s", status, err, &out)
		}
	})

	t.Run("bad files", func(t *testing.T) {
		for line, want := range map[string]string{
			"nan.npy":                    "nan.npy: the cost of label 1 at x=4, y=3 is NaN",
			"flat.npy":                   "flat.npy: costs have the shape [y, x, label]",
			"single.npy":                 "one label",
			"empty.npy":                  "is empty",
			"huge.npy":                   "huge.npy: ",
			"c.npy --metric pair.txt":    "pair.txt has distances between 2 labels, but the costs have 4",
			"c.npy --edges c.npy":        "have the shape [6 9] or [6 9 2]",
			"c.npy --edges negative.npy": "negative.npy: the edge weight at x=0, y=0",
			"c.npy --start edges.npy":    "edges.npy: a state of this problem has",
			"c.npy --start product.npy":  "does not belong",
		} {
			solveLine(t, line+" --regularizer envelope --weight 1 -o no.npy").fails(t, 1, want)
		}
	})

	t.Run("wrong usage", func(t *testing.T) {
		for line, want := range map[string]string{
			"tv -o no.npy":                         "choose one of",
			"potts,potts -o no.npy":                "--regularizer has 2 values",
			"potts --alpha 1 -o no.npy":            "--alpha is for the regularizers huber",
			"envelope --solver nesterov -o no.npy": "needs an exact projection",
			"potts --iterations 0 -o no.npy":       "--iterations is 0",
			"potts -o no.png":                      "must end in .npy",
			"potts -o c.npy":                       "would be overwritten",
			"potts -o no.npy --trace no.png":       "must end in .csv",
		} {
			solveLine(t, "c.npy --weight 1 --regularizer "+line).fails(t, 2, want)
		}
		if _, err := os.Stat("no.npy"); err == nil {
			t.Error("a failed command left a file")
		}
	})
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(text []byte) (int, error) { return f(text) }
