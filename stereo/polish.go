package stereo

import "github.com/saddle-vision/saddle/internal/kernel/lane"

// A profile is how a cell's cost changes at these whole distances from its disparity. Profiles of
// neighbours add up along a slanted surface, which costs at equal disparities do not.
var profileSteps = [4]int{-2, -1, 1, 2}

// profileRow reads each cell's profile from the volume.
func (m *Matcher) profileRow(s *scratch, y int) {
	costs, samples, span, last := m.volumeRow(y), s.lines[0], m.spare.Span, m.options.Disparities-1
	copy(m.spare.Line(y), m.cells.disparity.Line(y))
	for i := range 6 {
		sample(samples[i*span:][:m.width], costs, m.spare.Row(y), i-2, last)
	}
	m.run.profile(0, m.width, m.profiles.Row(y), samples, m.spare.Row(y), m.weight.Row(y), span)
}

// sample reads each cell's cost at an offset from its whole disparity. Inlined, it would run out of
// registers.
//
//go:noinline
func sample(dst []int16, costs []uint8, disparity []int16, offset, last int) {
	for x, d := range disparity[:len(dst)] {
		dst[x] = int16(costs[min(max(int(d>>unitBits)+offset, 0), last)*len(dst)+x])
	}
}

// profile interpolates between six costs, from two below the whole disparity on, in quarters of a cost.
//
//saddle:kernel int16
func profile(from, to int, dst, samples, disparity, weight []int16, span int) {
	for x := from; x < to; x++ {
		fraction := (disparity[x] & (unit - 1)) * (whole / unit)
		var costs [5]int16
		for i := range costs {
			below, above := samples[i*span+x]<<2, samples[(i+1)*span+x]<<2
			costs[i] = below + lane.MulQ15(above-below, fraction)
		}
		for i, step := range profileSteps {
			rise := costs[2+step] - costs[2]
			if weight[x] == 0 {
				rise = 0
			}
			dst[i*(span+pad)+x] = rise
		}
	}
}

// polishRow moves each cell to the least cost of the summed profiles of the 5×5 cells around it.
func (m *Matcher) polishRow(s *scratch, y int) {
	d, grey, span := m.spare, m.cells.grey, m.spare.Span
	sums := s.lines[0][:len(profileSteps)*span]
	clear(sums)
	for i, weight := range [...]int16{50, 56, 120, 56, 50} {
		row := y + i - 2
		m.run.gatherProfiles(0, span, sums, d.Row(y), grey.Row(y), d.Line(row), grey.Line(row), m.profiles.Line(row), span, sameSurface(row-y), weight)
	}
	m.run.polish(0, m.width, m.cells.disparity.Row(y), sums, d.Row(y), span, m.nearest())
	m.run.distrustFlat(0, span, m.trust.Row(y), sums, span)
	m.cells.disparity.Seal(y, reach)
	copy(m.anchor.Line(y), m.cells.disparity.Line(y))
}

// gatherProfiles adds the profiles of five cells of a row, as far as they lie on the same surface
// and look alike.
//
//saddle:kernel int16
func gatherProfiles(from, to int, sums, ownDisparity, ownGrey, disparity, grey, profiles []int16, span int, same, rowWeight int16) {
	const unlike = 34 * shade
	for x := from; x < to; x++ {
		var total [len(profileSteps)]int16
		for k := range total {
			total[k] = sums[k*span+x]
		}
		for i := range 5 {
			at, weight := pad+x+i-2, rowWeight
			if i != 2 {
				weight = lane.MulQ15(rowWeight, whole*3/10)
			}
			weight *= max(unlike-lane.AbsDiff(grey[at], ownGrey[x]), 0)
			if lane.AbsDiff(disparity[at], ownDisparity[x]) >= same {
				weight = 0
			}
			for k := range total {
				total[k] += lane.MulQ15(profiles[k*(span+pad)+at], weight)
			}
		}
		for k := range total {
			sums[k*span+x] = total[k]
		}
	}
}

// polish fits a parabola to the summed profile, with a spring that holds the cell where it is.
//
//saddle:kernel int16
func polish(from, to int, dst, sums, disparity []int16, span int, nearest int16) {
	const spring = 8
	for x := from; x < to; x++ {
		costs := [5]int16{sums[x] + 4*spring, sums[span+x] + spring, 0, sums[2*span+x] + spring, sums[3*span+x] + 4*spring}
		step, before, best, after := int16(0), costs[1], costs[2], costs[3]
		for _, i := range [2]int{1, 3} {
			if costs[i] < best {
				step, before, best, after = int16(i-2)*unit, costs[i-1], costs[i], costs[i+1]
			}
		}
		shift := float32(before-after) * (unit / 2) / float32(max(before-best+after-best, 1))
		dst[x] = min(max(disparity[x]+step+int16(lane.Round(min(max(shift, -unit/2), unit/2))), 0), nearest)
	}
}

// distrustFlat lowers the trust where the summed profile hardly rises, as along a level edge.
//
//saddle:kernel int16
func distrustFlat(from, to int, trust, sums []int16, span int) {
	const leastRise = 20
	for x := from; x < to; x++ {
		bottom := min(sums[span+x], sums[2*span+x], 0)
		trust[x] = min(trust[x], max(sums[x]+sums[3*span+x]-2*bottom-leastRise, 0))
	}
}
