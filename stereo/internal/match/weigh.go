package match

import "github.com/saddle-vision/saddle/internal/network"

// weighRow lets a network say how precise each cell's measurement is, and which neighbours share its
// surface. After the first round it also sees the map so far.
func (m *Matcher) weighRow(s *scratch, y, round int, n *network.Network) {
	in, measured := m.describer(s, m.measured, y), m.measured.Row(y)
	in.planes(m.cost, m.curvature, m.sharpness, m.contrast, m.lead, m.farLead, m.conflict, m.defeat, m.across, m.down, m.ownCost)
	in.scaled(m.Solver.Margins[y*m.Solver.Stride:], 4*one, 1)
	in.scaled(m.cells.grey.Row(y), one, 2)
	fill(in.Next(1)[:m.width], m.noise<<costBits)
	in.inView(m.sight.spans[y], measured)
	in.edges(m.cells.grey)
	in.steps(m.measured, 1)
	in.bends(m.measured, 2)
	in.prominence(m.measured, 5)
	in.shadow(m.measured, cell)
	in.support(m.measured, nil, m.contrast, m.lead, 1)
	if round > 0 {
		d := m.cells.disparity
		in.gap(measured, d.Row(y))
		in.gap(m.fitted.Row(y), d.Row(y))
		in.planes(m.misfit, m.spread, m.gain)
		in.steps(d, 1)
		in.bends(d, 3)
		in.shadow(d, cell)
		in.ratings(m.cells.rating, 0)
		in.ratings(m.cells.rating, 1)
		in.ratings(m.cells.rating, 4)
		in.support(d, m.slant, m.gain, m.confirmed, 2)
	}
	m.sweepRow(s, y, measured, m.infer(in, n, measured, nil), in.Stride)
}
