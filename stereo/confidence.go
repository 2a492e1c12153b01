package stereo

import "github.com/saddle-vision/saddle/internal/kernel/lane"

// closeRow also trusts the cells that lie on a plane between two trusted ones nearby, and look like one of them.
func (m *Matcher) closeRow(s *scratch, y int) {
	d, confidence, grey := m.cells.disparity, m.cells.confidence, m.cells.grey
	copy(confidence.Row(y), m.trust.Row(y))
	company := s.lines[0][:d.Span]
	for r := 1; r <= reach; r++ {
		if r == reach-1 {
			clear(company) // only the outer two rings count
		}
		for _, step := range [...]struct{ x, y int }{{r, 0}, {0, r}, {r, r}, {-r, r}} {
			before, after := pad-step.x, pad+step.x
			m.run.closeGaps(0, d.Span, confidence.Row(y), company, d.Row(y), d.Line(y - step.y)[before:], d.Line(y + step.y)[after:],
				m.trust.Line(y - step.y)[before:], m.trust.Line(y + step.y)[after:],
				grey.Row(y), grey.Line(y - step.y)[before:], grey.Line(y + step.y)[after:], int16(3*unit+4*unit*step.y))
		}
	}
	m.run.dropIslands(0, d.Span, confidence.Row(y), company)
	if last := m.width - 1; last > 0 && m.result.Width-cell*last < narrowestCell {
		confidence.Row(y)[last] = confidence.Row(y)[last-1]
	}
	confidence.Seal(y, reach)
}

// closeGaps also counts the trusted ones of the two as company, if they may lie on the same surface.
//
//saddle:kernel int16
func closeGaps(from, to int, confidence, company, disparity, before, after, trustBefore, trustAfter, grey, greyBefore, greyAfter []int16, steepest int16) {
	const loss, unlike = 10, 30 * shade
	for x := from; x < to; x++ {
		trust := confidence[x]
		alike := min(lane.AbsDiff(grey[x], greyBefore[x]), lane.AbsDiff(grey[x], greyAfter[x])) < unlike
		if alike && planar(before[x], disparity[x], after[x], 2*unit, steepest) {
			trust = max(trust, min(trustBefore[x], trustAfter[x])-loss)
		}
		count := company[x]
		for _, other := range [2][2]int16{{before[x], trustBefore[x]}, {after[x], trustAfter[x]}} {
			if other[1] > 0 && lane.AbsDiff(other[0], disparity[x]) < steepest {
				count++
			}
		}
		confidence[x], company[x] = trust, count
	}
}

// dropIslands distrusts small patches of middling trust, which noise and JPEG blocks match by chance.
//
//saddle:kernel int16
func dropIslands(from, to int, confidence, company []int16) {
	const fewest, strong = 3, 160
	for x := from; x < to; x++ {
		trust := confidence[x]
		if company[x] < fewest && trust < strong {
			trust = 0
		}
		confidence[x] = trust
	}
}
