package simd_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/saddle-vision/saddle/simd"
)

// gonumDCT rescales gonum's quarter-wave transform, which is 4·Σ v·cos, to be orthonormal.
func gonumDCT(v []float64) {
	if len(v) == 1 {
		return
	}
	fourier.NewQuarterWaveFFT(len(v)).CosSequence(v, v)
	for k := range v {
		v[k] /= math.Sqrt(float64(8 * len(v)))
	}
	v[0] /= math.Sqrt2
}

func gonumDCT2(plane []float32, stride, width int) []float32 {
	out := mapColumns(plane, stride, width, func(_ int, column []float64) { gonumDCT(column) })
	for row := range slices.Chunk(out, stride) {
		copy(row, mapColumns(row[:width], 1, 1, func(_ int, v []float64) { gonumDCT(v) }))
	}
	return out
}

func TestDCTKernelMatchesGonum(t *testing.T) {
	sizes := [][2]int{{1, 1}, {1, 9}, {97, 1}, {131, 37}, {160, 120}, {2, 1009}}
	for n := 2; n <= 33; n++ {
		sizes = append(sizes, [2]int{n, 35 - n})
	}
	eachLevel(t, func(t *testing.T, level simd.Level) {
		for i, size := range sizes {
			width, height, scale := size[0], size[1], []float64{1, 1e30, 1e-25}[i%3]
			dct, err := simd.NewDCT(level, width, height)
			if err != nil {
				t.Fatal(err)
			}
			original := randomRows(height, width+3, width, scale, 0)
			plane := slices.Clone(original)
			dct.Forward(plane, width+3)
			requireClose(t, fmt.Sprint("forward ", size), plane, gonumDCT2(original, width+3, width), 4e-6*scale)
			dct.Inverse(plane, width+3)
			requireClose(t, fmt.Sprint("inverse ", size), plane, original, 4e-6*scale)
		}
	})
}

func TestDCTRefusesBadSizes(t *testing.T) {
	for _, size := range [][2]int{{0, 4}, {4, -1}, {1 << 21, 1}, {1 << 16, 1 << 16}} {
		if _, err := simd.NewDCT(simd.Auto, size[0], size[1]); err == nil {
			t.Errorf("%v was accepted", size)
		}
	}
}
