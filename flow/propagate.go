package flow

// mostCandidates counts a pixel's own vector and those of four neighbours.
const mostCandidates = 5

// A candidate offers each pixel the vector that a field has at an offset from it.
type candidate struct {
	*ratedField
	at offset
}

func (c candidate) rows(y int) (u, v []int16) {
	return c.u.Line(y + c.at.y)[pad+c.at.x:], c.v.Line(y + c.at.y)[pad+c.at.x:]
}

// A chooser is a small network that compares a candidate with a pixel's own vector. Its outputs are odds,
// in the unit of a ratedField's trust.
const (
	outAdvantage  = iota // that the candidate is the better one
	outTheirTrust        // that the candidate is right
	outOwnTrust          // that the pixel's own vector is right
)

// own offers each pixel the vector that it has.
func (m *motion) own() candidate { return candidate{ratedField: &m.flow} }

// candidates returns those of the round, of which the first is the pixel's own vector.
func (m *motion) candidates(w *worker) []candidate {
	all := append(w.candidates[:0], m.own())
	if m.round.source != neighbours {
		return append(all, candidate{ratedField: &m.proposal})
	}
	for at := m.round.jump; len(all) < mostCandidates; at = (offset{-at.y, at.x}) {
		all = append(all, candidate{&m.flow, at})
	}
	return all
}

// propagate lets each pixel adopt the candidate that the chooser finds best, and rates the result. That
// moves motion boundaries to where they are, and repairs errors too large for the linearised data term.
func (m *motion) propagate(w *worker, from, to int) {
	candidates, span, stride := m.candidates(w), m.end()-pad, w.network.Stride
	m.startWindows(w, candidates, from)
	for y := from; y < to; y++ {
		m.describeOwn(w, candidates, y)
		u, v, trust, lead := m.spare.u.Row(y), m.spare.v.Row(y), m.spare.trust.Row(y), w.lines[ringRows-1]
		copy(u[:span], m.flow.u.Row(y))
		copy(v[:span], m.flow.v.Row(y))
		clear(lead[:span])
		for i := 1; i < len(candidates); i++ {
			theirU, theirV := m.describeRival(w, candidates, i, y)
			outputs := w.network.Run(m.chooser, span)
			if i == 1 {
				copy(trust[:span], outputs[outOwnTrust*stride:])
			}
			w.run.adoptBetter(0, span, u, v, trust, lead, theirU, theirV, outputs, stride)
		}
		m.spare.seal(y)
	}
}

// adoptBetter takes their vector where its advantage exceeds the lead of the best so far.
//
//saddle:kernel int16
func adoptBetter(from, to int, u, v, trust, lead, theirU, theirV, outputs []int16, stride int) {
	for x := from; x < to; x++ {
		bestU, bestV, bestTrust, advantage := u[x], v[x], trust[x], outputs[outAdvantage*stride+x]
		if advantage > lead[x] {
			bestU, bestV, bestTrust = theirU[x], theirV[x], outputs[outTheirTrust*stride+x]
		}
		u[x], v[x], trust[x], lead[x] = bestU, bestV, bestTrust, max(advantage, lead[x])
	}
}
