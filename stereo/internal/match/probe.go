package match

// probedRows is how many rows of cells tell how a pair should be filtered.
const probedRows = 8

// chooseFilters matches a few rows with the right image a pixel lower, level and higher. Where the
// costs are least shows how far the rows are out of line, and each eye moves by half of that. How high
// they stay shows the noise, against which both eyes are blurred.
func (m *Matcher) chooseFilters() {
	const (
		clean, noisy = 80, 120   // mean least costs of a cell, between which the blur rises; chosen on the public scenes
		mostBlur     = whole / 3 // the weight of each neighbouring row
	)
	rows := min(probedRows, m.height)
	m.team.Balance(rows, m.probe)
	var costs [3]int64
	for worker := range m.scratch {
		for i, sum := range m.scratch[worker].probed {
			costs[i] += int64(sum)
		}
		clear(m.scratch[worker].probed[:])
	}
	cells := int64(rows * m.width)
	least := min(costs[0], costs[1], costs[2])
	// A V through the costs has its tip at twice lean, in shares of a row. Blank pictures get none.
	tilt, beyond := costs[0]-costs[2], costs[1]-least
	if tilt < 0 {
		beyond = -beyond
	}
	lean := whole / 4 * (tilt + beyond) / (max(costs[0], costs[1], costs[2]) - least + cells)
	if max(lean, -lean) < whole/32 {
		lean = 0
	}
	m.noise = int16(least / cells)
	noise := min(max(least/cells, clean), noisy)
	blur := max(mostBlur*(noise-clean)/(noisy-clean), max(lean, -lean)/2)
	lower, higher := int16(blur+lean/2), int16(blur-lean/2)
	m.filters = [2]rowFilter{{lower, higher}, {higher, lower}}
}

func (m *Matcher) probeRows(worker, from, to int) {
	s, rows := &m.scratch[worker], min(probedRows, m.height)
	for row := from; row < to; row++ {
		y := (2*row + 1) * m.height / (2 * rows)
		s.left.describe(m.run, m.left, 0, cell*y, rowFilter{})
		for i := range s.probed {
			s.right.describe(m.run, m.right, m.rightOrigin(), cell*y+i-1, rowFilter{})
			m.compare(s.columns[1:], s, y)
			m.run.leastCosts(0, m.width, s.least, s.columns[1:], m.labels, m.width)
			for _, cost := range s.least[:m.width] {
				if cost <= worstCost {
					s.probed[i] += int(cost)
				}
			}
		}
	}
}

//saddle:kernel uint8
func leastCosts(from, to int, dst, costs []uint8, labels, cells int) {
	for x := from; x < to; x++ {
		dst[x] = leastCost(costs[x:], labels, cells)
	}
}
