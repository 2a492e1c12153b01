// Package trust scores a disparity map by what a robot acts on: how much of it is right, and its
// dangerous mistakes. All disparities are in pixels.
package trust

import "math"

const (
	// Tolerance is how far off a disparity may be and still be right.
	Tolerance = 2
	// leastPhantom is the number of pixels from which a patch counts as a phantom.
	leastPhantom = 16
)

// Truth is a scene's true disparity, and the bounds beyond which a mistake is dangerous.
type Truth struct {
	Width     int
	Disparity []float32 // NaN where unknown
	// TooNear is a quarter and 3 px nearer than any truth within 16 px, or +Inf far from any truth.
	TooNear []float32
	// TooFar is a fifth and 3 px farther than any truth within 4 px.
	TooFar []float32
	// Thin marks things under 13 px wide that stand 4 px before their background.
	Thin []bool
}

// NewTruth takes disparities that are not finite where they are unknown.
func NewTruth(disparity []float32, width int) *Truth {
	n, inf := len(disparity), float32(math.Inf(1))
	t := &Truth{Width: width, Disparity: make([]float32, n), Thin: make([]bool, n)}
	near, far := make([]float32, n), make([]float32, n) // far is negated, so that dilating erodes it
	for i, d := range disparity {
		t.Disparity[i], near[i], far[i] = d, d, -d
		if !(d < inf && d > -inf) {
			t.Disparity[i], near[i], far[i] = float32(math.NaN()), -inf, -inf
		}
	}
	t.TooNear, t.TooFar = dilate(near, width, 16, 16), dilate(far, width, 4, 4)
	beside, opened := dilate(near, width, 2, 2), dilate(far, width, 6, 0)
	for i := range opened {
		opened[i] = -opened[i]
	}
	opened = dilate(opened, width, 6, 0)
	for i, d := range t.Disparity {
		t.TooNear[i], t.TooFar[i] = max(t.TooNear[i]/0.75, t.TooNear[i]+3), min(-t.TooFar[i]/1.2, -t.TooFar[i]-3)
		if beside[i] == -inf {
			t.TooNear[i] = inf
		}
		t.Thin[i] = d-opened[i] > 4
	}
	return t
}

// dilate takes the greatest value within the radii, by doubling its reach.
func dilate(src []float32, width, radiusX, radiusY int) []float32 {
	values, before := append([]float32(nil), src...), make([]float32, len(src))
	raise := func(dst, src []float32) {
		for i := range min(len(dst), len(src)) {
			if src[i] > dst[i] {
				dst[i] = src[i]
			}
		}
	}
	spread := func(radius, stride, length int) {
		for reach := 0; reach < radius; {
			step := min(reach+1, radius-reach)
			copy(before, values)
			for start := 0; start < len(values) && step*stride < length; start += length {
				raise(values[start:start+length], before[start+step*stride:start+length])
				raise(values[start+step*stride:start+length], before[start:start+length])
			}
			reach += step
		}
	}
	spread(radiusX, 1, width)
	spread(radiusY, width, len(values))
	return values
}

// Scores are percentages, but for Phantoms.
type Scores struct {
	Bad2, Bad1 float64 // of the pixels with truth, off by more than 2 or 1 px once holes are filled
	Valid      float64 // of those with truth
	Good       float64 // of those with truth, valid and right
	Wrong      float64 // of the valid ones
	Phantoms   int     // patches of valid pixels that are too near
	Through    float64 // of those with truth, valid and too far: false free space
	Thin       float64 // of the thin pixels, valid and right; NaN if they are few or the truth is sparse
	Surest     float64 // wrong in the more confident half
}

// Score takes a dense map. A pixel is valid if its confidence is not 0.
func (t *Truth) Score(disparity []float32, confidence []uint8) (s Scores) {
	var known, bad2, bad1, valid, good, through, thin, thinFound int
	var ranked, rankedWrong [256]int
	count := func(n *int, condition bool) {
		if condition {
			*n++
		}
	}
	phantom := make([]bool, len(disparity))
	for i, d := range disparity {
		isValid := confidence[i] > 0
		phantom[i] = isValid && d > t.TooNear[i]
		miss := math.Abs(float64(d - t.Disparity[i]))
		if math.IsNaN(float64(t.Disparity[i])) {
			continue
		}
		right := miss <= Tolerance
		known++
		ranked[confidence[i]]++
		count(&rankedWrong[confidence[i]], !right)
		count(&bad2, !right)
		count(&bad1, !(miss <= 1))
		count(&valid, isValid)
		count(&good, isValid && right)
		count(&through, isValid && d < t.TooFar[i])
		count(&thin, t.Thin[i])
		count(&thinFound, t.Thin[i] && isValid && right)
	}
	percent := func(part, whole int) float64 { return 100 * float64(part) / float64(max(whole, 1)) }
	s = Scores{
		Bad2: percent(bad2, known), Bad1: percent(bad1, known), Valid: percent(valid, known), Good: percent(good, known),
		Wrong: percent(valid-good, valid), Phantoms: countPatches(phantom, t.Width), Through: percent(through, known), Thin: math.NaN(),
	}
	if 2*known > len(disparity) && thin >= 300 {
		s.Thin = percent(thinFound, thin)
	}
	half := float64(known) / 2
	for c, left := 255, half; c >= 0 && left > 0; c-- {
		taken := min(float64(ranked[c]), left) // pixels that tie count by their share
		s.Surest += percent(rankedWrong[c], ranked[c]) * taken / half
		left -= taken
	}
	return s
}

// countPatches counts the 8-connected patches that are large enough, and clears the marks.
func countPatches(marked []bool, width int) (patches int) {
	for seed := range marked {
		if !marked[seed] {
			continue
		}
		marked[seed] = false
		patch := []int{seed}
		for next := 0; next < len(patch); next++ {
			for k := range 9 {
				x, y := patch[next]%width+k%3-1, patch[next]/width+k/3-1
				if i := y*width + x; 0 <= x && x < width && 0 <= y && i < len(marked) && marked[i] {
					marked[i], patch = false, append(patch, i)
				}
			}
		}
		if len(patch) >= leastPhantom {
			patches++
		}
	}
	return patches
}
