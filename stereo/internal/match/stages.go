package match

import "github.com/saddle-vision/saddle/internal/kernel/team"

// A stage is one pass over the cells, mostly by rows. It writes only its own row, and of other rows it
// reads only what earlier stages wrote, so the threads may share the rows in any way.
type stage struct {
	name string
	run  func()
}

// plan lists the stages of the model.
func (m *Matcher) plan() {
	var stages []stage
	add := func(name string, visit func(s *scratch, y int)) {
		job := team.Job(func(worker, from, to int) {
			for y := from; y < to; y++ {
				visit(&m.scratch[worker], y)
			}
		})
		stages = append(stages, stage{name, func() { m.team.Balance(m.height, job) }})
	}
	m.probe = m.probeRows
	add("costs", m.matchRow)
	add("costs", m.weighEdges)
	m.before, stages = stages, nil

	add("evidence", m.measureRow)
	columns := team.Job(m.sweepColumns)
	for i, round := range m.options.Model.Rounds {
		add("weights", func(s *scratch, y int) { m.weighRow(s, y, i, round.Weigher) })
		stages = append(stages, stage{"surface", func() { m.team.Split(m.measured.Span/pad, columns) }})
		add("choice", m.verifyRow)
		add("choice", func(s *scratch, y int) { m.chooseRow(s, y, round.Chooser) })
	}
	add("edges", m.halveRow)
	for _, n := range m.options.Model.Edges {
		add("votes", m.voteRow)
		add("edges", func(s *scratch, y int) { m.snapRow(s, 2*y, n); m.snapRow(s, 2*y+1, n) })
		add("edges", m.settleRow)
	}
	add("pixels", m.chanceRow)
	add("pixels", m.emitRow)
	m.after = stages
}

func (m *Matcher) runStages(stages []stage) {
	for _, s := range stages {
		s.run()
		m.watch.Lap(s.name)
	}
}
