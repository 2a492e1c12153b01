package simd_test

import (
	"flag"
	"slices"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/simd"
)

func TestLevelResolvesOnlyToWhatTheCPURuns(t *testing.T) {
	if got, err := simd.Auto.Resolve(); err != nil || got != simd.Best() {
		t.Errorf("auto resolves to %v, %v", got, err)
	}
	for _, level := range []simd.Level{simd.Portable, simd.AVX2, simd.AVX512, simd.NEON, 99} {
		if _, err := level.Resolve(); (err == nil) != slices.Contains(simd.Available(), level) {
			t.Errorf("%v: error %v, with %v available", level, err, simd.Available())
		}
	}
}

var best = flag.String("best", "", "the level that this CPU must choose")

// Without this, a CPU whose level went undetected would pass every test of kernels, with none to compare.
func TestLevelIsTheOneExpected(t *testing.T) {
	if *best == "" {
		t.Skip("make test-neon names the level of each CPU that it emulates")
	}
	if simd.Best().String() != *best {
		t.Errorf("this CPU chooses %v, want %s", simd.Best(), *best)
	}
}

func TestLevelNamesReadBack(t *testing.T) {
	var got simd.Level
	for want := simd.Auto; want <= simd.NEON; want++ {
		if err := got.UnmarshalText([]byte(" " + strings.ToUpper(want.String()))); err != nil || got != want {
			t.Errorf("%v reads back as %v, %v", want, got, err)
		}
	}
	if got.UnmarshalText([]byte("sse2")) == nil {
		t.Error("an unknown name was accepted")
	}
}
