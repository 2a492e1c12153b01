package solver

import (
	"fmt"
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/team"
	"github.com/saddle-vision/saddle/simd"
)

// lanes is a multiple of every instruction set's vector length, in float32 values.
const lanes = 16

// A field is a volume [row][channel][x] whose lines are padded to the workspace's stride. Rows -1
// and height exist and stay zero.
type field struct {
	data []float32
	size int // of a row
}

func (f field) row(y int) []float32 { return f.shifted(y, 0) }

// shifted returns row y such that element x is that of x+by.
func (f field) shifted(y, by int) []float32 { return f.data[(y+1)*f.size+by:][:f.size] }

func (f field) fill(rows int, value float32) { fill(f.data[f.size:][:rows*f.size], value) }

func fill(values []float32, value float32) {
	for i := range values {
		values[i] = value
	}
}

// A workspace is a problem laid out for the kernels, with the threads and memory that methods share.
type workspace struct {
	width, height int
	stride        int // more than width, so that every line ends in padding
	level         simd.Level
	run           kernels
	team          *team.Team
	terms         []*term // one for each factor

	// costs has the least cost of each pixel taken off, which keeps float32 precise; offset is their
	// sum. Methods leave it out of the energies they report. Padding costs 0.
	costs  field
	offset float64
	// inside is 1 at the pixels of a row, and hasRight at those with a right neighbour.
	inside, hasRight, zeros []float32

	tally        field // scratch of one line
	rowSums      []float64
	bytes, limit int64
}

func newWorkspace(p *Problem, o *Options) *workspace {
	w := &workspace{width: p.Width, height: p.Height, stride: (p.Width/lanes + 1) * lanes,
		level: o.SIMD, run: kernels(o.SIMD), team: team.New(min(o.Threads, p.Height)), limit: o.MemoryLimit}
	w.inside, w.hasRight, w.zeros = make([]float32, w.stride), make([]float32, w.stride), make([]float32, w.stride)
	fill(w.inside[:w.width], 1)
	fill(w.hasRight[:w.width-1], 1)
	w.costs, w.tally, w.rowSums = w.newField(p.labels()), w.newScratch(1), make([]float64, w.height)
	return w
}

// allocate returns count zeroed elements of 4 bytes. Beyond the memory limit it returns nil and
// goes on counting, so that New can say how much is needed: constructors must not touch what they get.
func allocate[T float32 | int32](w *workspace, count int64) []T {
	if !w.reserve(count) {
		return nil
	}
	return make([]T, count)
}

// reserve counts elements of 4 bytes, and reports whether all so far fit the memory limit.
func (w *workspace) reserve(count int64) bool {
	w.bytes += 4 * count
	return w.bytes <= w.limit
}

func (w *workspace) newField(channels int) field { return w.newRows(w.height, channels) }

// newScratch returns a field with one row for each worker.
func (w *workspace) newScratch(channels int) field { return w.newRows(w.team.Size(), channels) }

func (w *workspace) newRows(rows, channels int) field {
	return field{allocate[float32](w, int64(rows+2)*int64(channels)*int64(w.stride)), channels * w.stride}
}

// line returns one channel of a row.
func (w *workspace) line(row []float32, channel int) []float32 {
	return row[channel*w.stride:][:w.stride]
}

// eachRow binds a function of a row to a job for pass. Bind once: it allocates.
func eachRow(do func(worker, y int)) team.Job {
	return func(worker, from, to int) {
		for y := from; y < to; y++ {
			do(worker, y)
		}
	}
}

// pass runs a job over all rows, on all threads.
func (w *workspace) pass(job team.Job) { w.team.Split(w.height, job) }

// eachSum binds a function that adds a row's values to a zeroed line, to a job for total.
func (w *workspace) eachSum(add func(worker, y int, tally []float32)) team.Job {
	return eachRow(func(worker, y int) {
		tally := w.tally.row(worker)
		clear(tally)
		add(worker, y, tally)
		sum := 0.0
		for _, value := range tally[:w.width] {
			sum += float64(value)
		}
		w.rowSums[y] = sum
	})
}

// total runs a job that fills rowSums, and adds them up in an order that threads do not change.
func (w *workspace) total(job team.Job) float64 {
	w.pass(job)
	sum := 0.0
	for _, value := range w.rowSums {
		sum += value
	}
	return sum
}

// loadCosts binds the job, for total, that copies the costs. A bad cost makes the total NaN.
func (w *workspace) loadCosts(p *Problem) team.Job {
	labels := p.labels()
	return w.eachSum(func(_, y int, least []float32) {
		source, row := p.Costs[y*labels*w.width:][:labels*w.width], w.costs.row(y)
		for label := range labels {
			copy(w.line(row, label), source[label*w.width:][:w.width])
		}
		w.run.largestBits(0, w.stride, least, row, labels, w.stride)
		for _, magnitude := range least {
			if !(magnitude <= maxMagnitude) {
				least[0] = float32(math.NaN())
				return
			}
		}
		w.run.subtractLeast(0, w.stride, row, least, labels, w.stride)
	})
}

// badCost describes the first cost that loadCosts refused.
func badCost(p *Problem) error {
	for i, cost := range p.Costs {
		if !(math.Abs(float64(cost)) <= maxMagnitude) {
			return fmt.Errorf("the cost of label %d at x=%d, y=%d is %g; costs must be numbers within ±%g (forbid a label by a large finite cost)",
				i/p.Width%p.labels(), i%p.Width, i/p.Width/p.labels(), cost, maxMagnitude)
		}
	}
	return nil
}

// unpad copies a row into row y of a volume without padding.
func (w *workspace) unpad(volume, row []float32, y int) {
	channels := len(row) / w.stride
	for channel := range channels {
		copy(volume[(y*channels+channel)*w.width:], w.line(row, channel)[:w.width])
	}
}
