package solver

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/team"
)

// Junctions solves a tight model by §4.1 of Zach, Häne and Pollefeys: it runs the primal-dual method
// on the fast model, and switches to the tight one where three labels meet. A solve allocates when it
// finds more such pixels than any before; at the memory limit it refines no further.
const Junctions Method = "junctions"

const (
	refineEvery = 50 // iterations; tuned
	// blockSize is the number of junctions that the kernels take side by side.
	blockSize = 32
)

// refinement replaces the hub by the far links at the junctions, and enforces these by Dykstra's
// method. Its bounds are those of the tight model throughout.
type refinement struct {
	*primalDual
	hub      *hub
	all, far []link

	junctions []pixel
	numbers   []int32     // of each pixel among the junctions, if it is one
	carried   [][]float32 // for each block of junctions, the flows of the far links as in flows.flow
	gathered  field       // scratch: the dual vectors of a block, its radii, and a spare flow

	constrainBlocks, repairBlocks, savings team.Job
}

type pixel struct{ x, y int32 }

func newRefinement(w *workspace) method {
	t := w.terms[0]
	all := t.links
	fastModel, far := t.withHub()
	if t.model = fastModel; far == nil {
		return newPrimalDual(w)
	}
	m := &refinement{primalDual: buildPrimalDual(t, false), all: all, far: far, numbers: allocate[int32](w, int64(w.width*w.height))}
	m.hub, m.gathered = m.flows.hub, w.newScratch(((2*t.labels+3)*blockSize+w.stride-1)/w.stride)
	m.constrainBlocks, m.repairBlocks = m.eachBlock(m.p, m.constrainBlock), m.eachBlock(m.flows.safe, m.repairBlock)
	m.savings = w.eachSum(func(_, y int, tally []float32) {
		t.run.addDot(0, t.stride, tally, m.hub.saving.row(y), m.flows.unstep.row(y), 1, t.stride)
	})
	m.energy = w.eachSum(m.addTightEnergy)
	return m
}

func (m *refinement) start(iterations int, warm bool) {
	if m.primalDual.start(iterations, warm); !warm {
		m.junctions = m.junctions[:0]
		clear(m.hub.lifted.data)
		for _, flows := range m.carried {
			clear(flows)
		}
	}
}

func (m *refinement) blocks() int { return (len(m.junctions) + blockSize - 1) / blockSize }

func (m *refinement) iterate(k int) {
	if k > 0 && k%refineEvery == 0 && !m.Anisotropic {
		m.refine()
	}
	m.pass(m.dualStep)
	m.team.Split(m.blocks(), m.constrainBlocks)
	m.pass(m.primalStep)
}

func (m *refinement) bounds() (relaxed, lower float64) {
	m.certify()
	m.team.Split(m.blocks(), m.repairBlocks)
	return m.total(m.energy), m.total(m.lowest)
}

// refine waits until what the hub saves is much of the gap, and then takes the pixels that save
// most. Early iterates have three labels nearly everywhere.
func (m *refinement) refine() {
	relaxed, lower := m.bounds()
	saved := m.total(m.savings)
	if saved <= (relaxed-lower)/4 {
		return
	}
	candidates := 0
	m.eachSaving(func(pixel, float64) { candidates++ })
	m.eachSaving(func(at pixel, saving float64) {
		if saving >= saved/float64(candidates)/4 {
			m.add(at)
		}
	})
}

func (m *refinement) eachSaving(visit func(at pixel, saving float64)) {
	for y := range m.height {
		unstep := m.flows.unstep.row(y)
		for x, saving := range m.hub.saving.row(y)[:m.width] {
			if saving > 0 {
				visit(pixel{int32(x), int32(y)}, float64(saving*unstep[x]))
			}
		}
	}
}

func (m *refinement) add(at pixel) {
	if len(m.junctions) == len(m.carried)*blockSize {
		size := int64(2 * len(m.far) * blockSize)
		if m.bytes+4*size > m.limit {
			return
		}
		m.carried = append(m.carried, allocate[float32](m.workspace, size))
	}
	m.numbers[int(at.y)*m.width+int(at.x)] = int32(len(m.junctions))
	m.hub.lifted.row(int(at.y))[at.x] = math.MaxFloat32 / 2
	m.junctions = append(m.junctions, at)
}

// A block is the junctions that share a slice of carried, laid out like a row of blockSize pixels.
type block struct {
	p, radius, spare, carried []float32
	half                      int
}

func (b block) ends(l link) (from, to []float32) {
	return b.p[int(l.from)*blockSize:], b.p[int(l.to)*blockSize:]
}

// eachBlock binds a function that changes the junctions' vectors in a dual field, to a job over blocks.
func (m *refinement) eachBlock(p field, change func(block)) team.Job {
	return eachRow(func(worker, number int) {
		scratch, half := m.gathered.row(worker), m.labels*blockSize
		clear(scratch)
		b := block{p: scratch, radius: scratch[2*half:], spare: scratch[2*half+blockSize:][:2*blockSize], carried: m.carried[number], half: half}
		junctions := m.junctions[number*blockSize : min((number+1)*blockSize, len(m.junctions))]
		for i, at := range junctions {
			b.radius[i] = m.radiusX.row(int(at.y))[at.x]
			for line, row := 0, p.row(int(at.y))[at.x:]; line < 2*m.labels; line++ {
				b.p[line*blockSize+i] = row[line*m.stride]
			}
		}
		change(b)
		for i, at := range junctions {
			for line, row := 0, p.row(int(at.y))[at.x:]; line < 2*m.labels; line++ {
				row[line*m.stride] = b.p[line*blockSize+i]
			}
		}
	})
}

func (m *refinement) constrainBlock(b block) {
	for i, l := range m.far {
		from, to := b.ends(l)
		m.run.carryFlow(0, blockSize, from, to, b.carried[2*i*blockSize:], b.half, blockSize)
	}
	for i, l := range m.far {
		from, to := b.ends(l)
		m.run.projectLink(0, blockSize, from, to, b.carried[2*i*blockSize:], b.radius, 2, b.half, blockSize, l.length)
	}
}

// repairBlock is flows.repairRow for all links of the tight model.
func (m *refinement) repairBlock(b block) {
	for _, l := range m.all {
		from, to := b.ends(l)
		clear(b.spare)
		m.run.projectLink(0, blockSize, from, to, b.spare, b.radius, 2, b.half, blockSize, l.length)
	}
	fill(b.spare, 1)
	for _, l := range m.all {
		from, to := b.ends(l)
		m.run.fitLink(0, blockSize, b.spare, from, to, b.radius, 2, b.half, l.length)
	}
	m.run.scaleLines(0, blockSize, b.p, b.spare, 2*m.labels, blockSize)
}

func (m *refinement) addTightEnergy(worker, y int, tally []float32) {
	f := m.flows
	m.run.addDot(0, m.stride, tally, m.costs.row(y), m.u.row(y), m.labels, m.stride)
	z := f.addLinkCosts(worker, tally, m.u, y, 0)
	for x, lifted := range m.hub.lifted.row(y)[:m.width] {
		if lifted == 0 {
			continue
		}
		number := int(m.numbers[y*m.width+x])
		carried := m.carried[number/blockSize][number%blockSize:]
		for i, l := range m.far {
			// One pixel, by the reference kernel: its flow has the stride of a block.
			if flow := carried[2*i*blockSize:]; flow[0] != 0 || flow[blockSize] != 0 {
				addLinkCost(0, 1, tally[x:], f.at(z, l.from, 0)[x:], f.at(z, l.to, 0)[x:], flow, f.unstep.row(y)[x:], m.radiusX.row(y)[x:], 2, f.half, blockSize, l.length)
			}
		}
	}
	m.hub.addRest(tally, z, y, true)
}
