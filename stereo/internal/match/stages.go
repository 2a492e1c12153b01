package match

import "github.com/saddle-vision/saddle/internal/kernel/team"

// A stage computes one row of cells. It writes only that row, and of other rows it reads only what
// earlier stages wrote, so the threads may share the rows in any way.
type stage struct {
	// reach is how many rows away it reads what its pass has written, or its pass reads what it overwrites.
	reach int
	visit func(s *scratch, y int)
}

// A pass takes each row through several stages while it is in the cache.
type pass struct {
	name string
	run  func()
}

// plan lists the passes of the model.
func (m *Matcher) plan() {
	m.probe = m.probeRows
	m.before, _ = m.newPass("costs", stage{0, m.matchRow}, stage{1, m.weighEdges})

	inward, outward := team.Job(m.sweepInward), team.Job(m.sweepOutward)
	surface := pass{"surface", func() {
		m.team.Split(2*m.columnBlocks(), inward)
		m.team.Split(2*m.columnBlocks(), outward)
	}}
	stages := []stage{{0, m.measureRow}}
	for i, round := range m.options.Model.Rounds {
		weigh := stage{5, func(s *scratch, y int) { m.weighRow(s, y, i, round.Weigher) }}
		choose := stage{14, func(s *scratch, y int) { m.chooseRow(s, y, round.Chooser) }}
		weights, _ := m.newPass("weights", append(stages, weigh, stage{1, m.tieRow})...)
		choice, _ := m.newPass("choice", stage{0, m.verifyRow}, choose)
		m.after, stages = append(m.after, weights, surface, choice), nil
	}

	stages = []stage{{0, m.halveRow}}
	for _, n := range m.options.Model.Edges {
		snap := func(s *scratch, y int) { m.snapRow(s, 2*y, n); m.snapRow(s, 2*y+1, n) }
		stages = append(stages, stage{1, m.voteRow}, stage{4, snap}, stage{4, m.settleRow})
	}
	pixels, slots := m.newPass("pixels", append(stages, stage{1, m.chanceRow}, stage{1, m.emitRow})...)
	m.after = append(m.after, pixels)
	for _, p := range m.halfPlanes() {
		p.KeepInSlots(slots)
	}
}

// newPass also returns the places for rows that only this pass needs.
func (m *Matcher) newPass(name string, stages ...stage) (p pass, slots []int) {
	var reaches []team.Reach
	for _, s := range stages {
		reaches = append(reaches, team.Reach{Above: s.reach, Below: s.reach})
	}
	sweep := team.NewSweep(m.team, m.height, func(worker, i, y int) { stages[i].visit(&m.scratch[worker], y) })
	return pass{name, func() { sweep.Run(reaches) }}, sweep.Slots
}

func (m *Matcher) runPasses(passes ...pass) {
	for _, p := range passes {
		p.run()
		m.watch.Lap(p.name)
	}
}
