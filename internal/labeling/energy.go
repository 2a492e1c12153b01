package labeling

import "github.com/saddle-vision/saddle/internal/kernel/lane"

// energy prices the chosen labels.
func (s *Solver) energy() float64 {
	s.team.Split(s.Height, s.price)
	return drain(s.energies)
}

// drain returns the total of the workers' sums and clears them.
func drain(sums []int64) float64 {
	var total int64
	for _, sum := range sums {
		total += sum
	}
	clear(sums)
	return float64(total)
}

func (s *Solver) priceRows(worker, from, to int) {
	var energy int64
	prices := row(s.prices, worker, s.Stride)[:s.Width]
	for y := from; y < to; y++ {
		here, below := s.Chosen[y*s.Stride:][:s.Width+1], row(s.Chosen, min(y+1, s.Height-1), s.Stride)
		s.run.priceCells(0, s.Width, prices, s.CostRow(y), here, below, row(s.Right, y, s.Stride), row(s.Down, y, s.Stride),
			s.Labels, s.Stride, int16(s.Window), int16(s.Columns), s.perColumn())
		for _, price := range prices {
			energy += int64(price)
		}
	}
	s.energies[worker] = energy
}

// priceCells adds to each cell's cost the boundaries to its right and below it.
//
//saddle:kernel int16
func priceCells(from, to int, prices []int32, costs, here, below, right, down []int16, labels, stride int, window, columns int16, perColumn float32) {
	for x := from; x < to; x++ {
		cost, offset := int16(0), here[x]
		for i := x; i < labels*stride+x; i += stride {
			if offset == 0 {
				cost = costs[i]
			}
			offset--
		}
		across, along := distance(here[x], here[x+1], window, columns, perColumn), distance(here[x], below[x], window, columns, perColumn)
		prices[x] = int32(cost) + 2*int32(right[x]*across+down[x]*along)
	}
}

// distance is the price of a boundary between two labels, in units of 2·radius.
func (s *Shape) distance(a, b int16) int16 {
	return distance(a, b, int16(s.Window), int16(s.Columns), s.perColumn())
}

// perColumn lets kernels divide by Columns. With one axis, all labels are in row 0.
func (s *Shape) perColumn() float32 {
	if s.Columns == 0 {
		return 0
	}
	return 1 / float32(s.Columns)
}

func distance(a, b, window, columns int16, perColumn float32) int16 {
	rows := int16(int32((float32(a)+0.5)*perColumn)) - int16(int32((float32(b)+0.5)*perColumn))
	return min(lane.Abs(rows), window) + min(lane.Abs(a-b-rows*columns), window)
}
