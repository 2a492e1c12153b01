package stereo

import (
	"slices"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

// dropDoubtfulStart drops the cells in which a row's first well trusted surface would be out of view.
// What they matched instead is chance.
func (m *Matcher) dropDoubtfulStart(y int) {
	const wellTrusted = 100
	if first := slices.IndexFunc(m.trust.Row(y)[:m.width], func(trust int16) bool { return trust >= wellTrusted }); first > 0 {
		end := min(max((int(m.measured.Row(y)[first])/unit+m.options.MinDisparity)/cell+2, 0), first)
		clear(m.trust.Row(y)[:end])
		clear(m.weight.Row(y)[:end])
	}
}

// dropFalseRepeats distrusts the surface that leads up to a repeated pattern near the left border.
// It only seems unique because the nearer repeats, and maybe the true one, are out of view.
func (m *Matcher) dropFalseRepeats(y int) {
	const run, leastTexture, mostUniqueness = 8, 12, 4
	texture, uniqueness := m.texture.Row(y), m.uniqueness.Row(y)
	wholeRange := m.labels + m.options.MinDisparity/cell + 2 // the first cell that sees it
	var textured, unique int16
	for x := range min(wholeRange+run, m.width) {
		textured, unique = textured+texture[x], unique+uniqueness[x]
		if x >= run {
			textured, unique = textured-texture[x-run], unique-uniqueness[x-run]
		}
		if x >= run && textured > run*leastTexture && unique < run*mostUniqueness {
			m.dropSurfaceBefore(x-run, x, y)
		}
	}
}

// dropSurfaceBefore distrusts the cells from..to-1, and the trusted surface that ends there.
func (m *Matcher) dropSurfaceBefore(from, to, y int) {
	const widestGap = 8 // noise drowns the flat part of a wide stripe
	trust, disparity := m.trust.Row(y), m.measured.Row(y)
	clear(trust[from:to])
	last := from
	for x := from - 1; x >= max(last-1-widestGap, 0); x-- {
		if trust[x] == 0 {
			continue
		}
		if last < from && lane.AbsDiff(disparity[x], disparity[last]) > 2*sameSurface(0) {
			return
		}
		trust[x], last = 0, x
	}
}
