package segment

import (
	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/team"
)

const (
	chromaWeight = 1.5 // of a change in colour, against one in brightness
	// wideShare of a distance is taken between the cells beyond, which see the whole of an edge that
	// runs through a cell.
	wideShare = 0.6
	blurReach = 3 // cells
	// edgeDecay and edgeFloor give a boundary the weight edgeFloor + (1-edgeFloor)·2^(-edgeDecay·contrast).
	edgeDecay = 0.87
	edgeFloor = 0.043
)

// edges holds the contrast between each cell and its right and lower neighbours. It is a distance of
// colours over the usual one, in the image and nearby, so that texture and noise score about 1.
type edges struct {
	grid        *grid
	right, down []float32
	activity    []float32 // the distances, blurred along each row
	rowSums     []float32
	mean        float32
	scratch     [][]float32

	distanceJob, contrastJob team.Job
}

func newEdges(g *grid) *edges {
	n := g.cells()
	e := &edges{grid: g, right: make([]float32, n), down: make([]float32, n), rowSums: make([]float32, g.height)}
	e.activity = make([]float32, n+2*blurReach*g.width)
	e.scratch = perWorker[float32](g.workspace, g.width+2*blurReach)
	e.distanceJob, e.contrastJob = e.distanceRows, e.contrastRows
	return e
}

func (e *edges) measure() {
	g := e.grid
	g.team.Split(g.height, e.distanceJob)
	e.mean = total(e.rowSums) / float32(g.cells())
	for i := range blurReach {
		copy(rowOf(g, e.activity, i), rowOf(g, e.activity, blurReach))
		copy(rowOf(g, e.activity, blurReach+g.height+i), rowOf(g, e.activity, blurReach+g.height-1))
	}
	g.team.Split(g.height, e.contrastJob)
	g.watch.Lap("edges")
}

func (e *edges) distanceRows(worker, from, to int) {
	g, padded := e.grid, e.scratch[worker]
	both := padded[blurReach:][:g.width]
	for y := from; y < to; y++ {
		g.kernels.colorDistances(0, g.width, rowOf(g, e.right, y), rowOf(g, e.down, y), both,
			g.paddedRow(y), g.row(y-1), g.row(y+1), g.row(y+2), g.stride)
		e.rowSums[y] = total(both)
		fill(padded[:blurReach], both[0])
		fill(padded[blurReach+g.width:], both[g.width-1])
		g.kernels.blur(0, g.width, rowOf(g, e.activity, blurReach+y), padded, 1)
	}
}

func (e *edges) contrastRows(worker, from, to int) {
	g, nearby := e.grid, e.scratch[worker]
	for y := from; y < to; y++ {
		g.kernels.blur(0, g.width, nearby, e.activity[y*g.width:], g.width)
		g.kernels.toContrast(0, g.width, rowOf(g, e.right, y), rowOf(g, e.down, y), nearby, e.mean)
	}
}

func total(values []float32) float32 {
	var a, b, c, d float32
	for ; len(values) >= 4; values = values[4:] {
		a, b, c, d = a+values[0], b+values[1], c+values[2], d+values[3]
	}
	for _, v := range values {
		a += v
	}
	return a + b + c + d
}

// colorDistances measures from each cell of a row to the right and down, and averages both.
//
//saddle:kernel float32
func colorDistances(from, to int, right, down, both []float32, padded, above, below, farBelow []uint8, stride int) {
	for x := from; x < to; x++ {
		across := colorDistance(padded, padded, x+1, x+2, stride)
		along := colorDistance(padded, below, x+1, x, stride)
		both[x] = 0.5 * (across + along)
		right[x] = widen(across, colorDistance(padded, padded, x, x+3, stride))
		down[x] = widen(along, colorDistance(above, farBelow, x, x, stride))
	}
}

func widen(near, far float32) float32 { return near + wideShare*(min(far, 2*near)-near) }

func colorDistance(first, second []uint8, i, j, stride int) float32 {
	r := float32(int32(first[i]) - int32(second[j]))
	g := float32(int32(first[stride+i]) - int32(second[stride+j]))
	b := float32(int32(first[2*stride+i]) - int32(second[2*stride+j]))
	luma, orange, green := 0.25*(r+b)+0.5*g, 0.5*(r-b), 0.5*g-0.25*(r+b)
	return lane.Sqrt(luma*luma + chromaWeight*chromaWeight*(orange*orange+green*green))
}

// blur is three box filters of three taps, step apart. Dst lies blurReach steps further on than src.
//
//saddle:kernel float32
func blur(from, to int, dst, src []float32, step int) {
	for x := from; x < to; x++ {
		dst[x] = (src[x] + src[6*step+x] + 3*(src[step+x]+src[5*step+x]) + 6*(src[2*step+x]+src[4*step+x]) + 7*src[3*step+x]) * (1.0 / 27)
	}
}

//saddle:kernel float32
func toContrast(from, to int, right, down, nearby []float32, mean float32) {
	for x := from; x < to; x++ {
		scale := 1.5 / (0.5 + mean + 0.5*nearby[x])
		right[x] *= scale
		down[x] *= scale
	}
}

// boundaryShare is the part of its full price that a boundary pays along an edge of some contrast.
func boundaryShare(contrast float32) float32 {
	return edgeFloor + (1-edgeFloor)*lane.Exp2(-edgeDecay*contrast)
}
