package npy

import (
	"bytes"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/peertest"
)

func TestAgreesWithNumPy(t *testing.T) {
	folder := t.TempDir()
	err := errors.Join(Write(filepath.Join(folder, "a"), []int{2, 1}, []float64{1.5, -2}),
		Write(filepath.Join(folder, "b"), []int{3}, []uint8{1, 2, 255}), Write(filepath.Join(folder, "c"), nil, []int32{-7}))
	if err != nil {
		t.Fatal(err)
	}
	peertest.Python(t, folder, `
assert [(np.load(n).dtype.name, np.load(n).tolist()) for n in "abc"] == [("float64", [[1.5], [-2]]), ("uint8", [1, 2, 255]), ("int32", -7)]
for kind in "f2 f4 f8 i1 i2 i4 i8 u1 u2 u4 u8".split():
    for endian in "<>":
        for version, order in (1, "C"), (2, "F"), (3, "F"):
            array = (np.arange(24) - 5 * (kind[0] != "u")).reshape(2, 3, 4).astype(endian + kind, order=order)
            np.lib.format.write_array(open(f"{kind}{ord(endian)}{version}.npy", "wb"), array, (version, 0))
for name, array in ("complex", [1j]), ("text", ["a"]), ("record", np.zeros(1, [("descr", "f4")])), ("huge", [1e300]):
    np.save(open(name, "wb"), array)
np.savez(open("archive", "wb"), [1])
`)
	paths, _ := filepath.Glob(filepath.Join(folder, "*.npy"))
	if len(paths) != 66 {
		t.Fatalf("%d samples", len(paths))
	}
	for _, path := range paths {
		want := make([]float32, 24)
		for i := range want {
			if want[i] = float32(i); filepath.Base(path)[0] != 'u' {
				want[i] -= 5
			}
		}
		if shape, data, err := Read[float32](path, nil); !slices.Equal(shape, []int{2, 3, 4}) || !slices.Equal(data, want) {
			t.Errorf("%s gave %v, %v, %v", filepath.Base(path), shape, data, err)
		}
	}
	for name, want := range map[string]string{"complex": "real", "text": "real", "record": "real", "huge": "float32", "archive": ".npz"} {
		if _, _, err := Read[float32](filepath.Join(folder, name), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v; want %q", name, err, want)
		}
	}
}

func sample() []byte {
	var file bytes.Buffer
	_ = Encode(&file, []int{2, 2}, []float32{1, 2, 3, 4})
	return file.Bytes()
}

func TestEveryTruncationIsNamed(t *testing.T) {
	for file := sample(); len(file) > 0; {
		file = file[:len(file)-1]
		if _, _, err := Decode[float64](bytes.NewReader(file), nil); !errors.Is(err, errTruncated) {
			t.Fatalf("%d bytes gave %v", len(file), err)
		}
	}
}

func TestShapeIsRefusedBeforeTheData(t *testing.T) {
	refusal := errors.New("too large")
	if _, _, err := Decode[float32](bytes.NewReader(sample()[:128]), func([]int) error { return refusal }); !errors.Is(err, refusal) {
		t.Errorf("got %v", err)
	}
	if _, err := parseHeader("{'descr': '<f4', 'fortran_order': False, 'shape': (99999, 99999, 99999)}"); err == nil {
		t.Error("a huge shape passed")
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(sample())
	f.Fuzz(func(t *testing.T, file []byte) {
		if _, data, _ := Decode[float32](bytes.NewReader(file), nil); len(data) > len(file) {
			t.Errorf("%d values from %d bytes", len(data), len(file))
		}
	})
}
