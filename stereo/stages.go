package stereo

import "github.com/saddle-vision/saddle/internal/kernel/team"

// A stage is one pass over the rows of cells. It writes only its own row, and of other rows it reads
// only what earlier stages wrote, so the threads may share the rows in any way.
type stage struct {
	name string
	job  team.Job
}

// plan lists the stages of the preset.
func (m *Matcher) plan() {
	var stages []stage
	add := func(name string, visit func(s *scratch, y int)) {
		stages = append(stages, stage{name, func(worker, from, to int) {
			for y := from; y < to; y++ {
				visit(&m.scratch[worker], y)
			}
		}})
	}
	m.probe = m.probeRows
	add("costs", m.matchRow)
	add("costs", m.weighEdges)
	m.before, stages = stages, nil

	add("evidence", m.measureRow)
	add("occlusions", m.trustRow)
	add("occlusions", m.fillRow)
	add("surfaces", m.medianRow)
	for round := range max(m.preset.polishes, 1) {
		for range 2 {
			add("surfaces", m.smoother(m.spare, m.cells.disparity))
			add("surfaces", m.smoother(m.cells.disparity, m.spare))
		}
		if round < m.preset.polishes {
			add("subpixel", m.profileRow)
			add("subpixel", m.polishRow)
		}
	}
	add("surfaces", m.closeRow)
	add("edges", m.halveRow)
	for range m.preset.snaps {
		add("edges", m.voteRow)
		add("edges", m.snapRow)
		add("edges", m.settleRow)
	}
	add("edges", m.restorePoles)
	add("pixels", m.emitRow)
	m.after = stages
}

func (m *Matcher) runStages(stages []stage) {
	for _, s := range stages {
		m.team.Balance(m.height, s.job)
		m.watch.Lap(s.name)
	}
}
