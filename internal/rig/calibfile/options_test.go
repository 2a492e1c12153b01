package calibfile

import (
	"math"
	"testing"
)

func FuzzParseLength(f *testing.F) {
	for _, text := range []string{"25mm", " 2.5 CM", "1e-2", "1in", "inf", "nanm", "mm"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if metres, err := ParseLength(text); err == nil && !(math.Abs(metres) < math.Inf(1)) {
			t.Errorf("%q is %v m", text, metres)
		}
	})
}
