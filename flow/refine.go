package flow

import "github.com/saddle-vision/saddle/internal/network"

// refine improves the flow of a level, and returns the choosers that it left for the finer ones.
func (e *Estimator) refine(l *level, choosers []network.Network) []network.Network {
	e.pool.each(l.motions, l.height, (*motion).begin)
	for _, l.round = range l.rounds {
		if l.round.source != noSource {
			e.propose(l)
			e.choose(l, &choosers[0])
			choosers = choosers[1:]
		}
		e.minimize(l, l.round.iterations)
	}
	return choosers
}

// begin starts from the labeling or from the level above.
func (m *motion) begin(w *worker, from, to int) {
	if m.halvings == topLevel {
		m.labeler.spread(m, &m.flow, from, to)
	} else {
		m.prolong(w, from, to)
	}
	m.clearDuals(w, from, to)
}

// prolong takes over the flow of the level above.
func (m *motion) prolong(w *worker, from, to int) {
	for y := from; y < to; y++ {
		w.upsampleRated(m.flow.lines(y), &m.coarser.flow, y)
		m.flow.seal(y)
	}
}

// propose prepares the round's source, and the reverse flow that the chooser consults.
func (e *Estimator) propose(l *level) {
	switch l.round.source {
	case planes:
		e.pool.proposePlanes(l)
		e.watch.Lap("occlusions")
	case nearLabels:
		e.pool.each(l.motions, l.height, (*motion).proposeLabels)
		e.settleProposal(l)
	case noSource, neighbours:
	}
	e.pool.each(l.motions, l.motions[0].reverse.height, (*motion).packReverse)
}

func (m *motion) proposeLabels(_ *worker, from, to int) { m.labeler.spread(m, &m.proposal, from, to) }

// settleProposal refines the proposal as the flow is refined. A label is up to half a pixel off, and would
// fit no better than a wrong vector that has been refined.
func (e *Estimator) settleProposal(l *level) {
	const iterations = 6
	swap := func() {
		for _, m := range l.motions {
			m.flow, m.proposal = m.proposal, m.flow
		}
	}
	swap()
	e.minimize(l, iterations)
	swap()
	e.pool.each(l.motions, l.height, (*motion).clearDuals)
}

func (m *motion) clearDuals(_ *worker, from, to int) {
	for y := from; y < to; y++ {
		m.energy.clearDuals(y)
	}
}

func (e *Estimator) choose(l *level, chooser *network.Network) {
	l.chooser = chooser
	e.pool.each(l.motions, l.height, (*motion).propagate)
	for _, m := range l.motions {
		m.flow, m.spare = m.spare, m.flow
	}
	e.watch.Lap("propagate")
}

func (e *Estimator) minimize(l *level, iterations int) {
	if iterations == 0 {
		return
	}
	e.pool.each(l.motions, l.height, (*motion).linearize)
	e.watch.Lap("linearize")
	l.tvl1.run(iterations)
	e.pool.each(l.motions, l.height, (*motion).median)
	e.watch.Lap("minimize")
}
