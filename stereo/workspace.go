package stereo

import "github.com/saddle-vision/saddle/internal/kernel/plane"

// reach is how far any stage looks past the border of a plane that repeats its border.
const reach = 4

// A level is the map at one resolution, with the left image that guides it to the next.
type level struct{ disparity, confidence, grey *plane.Plane }

// workspace is what the stages hand on to each other.
type workspace struct {
	volume      []uint8 // the costs, as [row][disparity][cell]
	cells, half level   // blocks of 4×4 and of 2×2 pixels
	evidence
	weight    *plane.Plane // of the measurement in the surface; 0 for a cell that must be filled
	trust     *plane.Plane // the confidence before gaps are closed
	bridged   *plane.Plane // the disparity, filled along rows
	anchor    *plane.Plane // the disparity that smoothing starts from
	spare     *plane.Plane
	profiles  *plane.Plane // one after another, each with its padding
	zeros     []int16      // a line
	leftEdges []leftEdge
	votes     votes
	scratch   []scratch // by worker
}

type scratch struct {
	left, right features
	columns     []uint8 // a row of the volume, blurred down the image, from index 1 on
	claims      []int32
	probed      [3]int     // sums of the least costs, with the right image a row lower, level and higher
	least       []uint8    // cost of each cell
	lines       [3][]int16 // each as long as six rows of cells
}

func newWorkspace(width, height, labels, workers int) workspace {
	cells, halves := func() *plane.Plane { return plane.New(width, height) }, func() *plane.Plane { return plane.New(2*width, 2*height) }
	w := workspace{
		volume: make([]uint8, height*labels*pool*width), cells: level{cells(), cells(), cells()}, half: level{halves(), halves(), halves()},
		evidence: evidence{cells(), cells(), cells(), cells(), cells(), cells(), cells(), cells()},
		weight:   cells(), trust: cells(), bridged: cells(), anchor: cells(), spare: cells(),
		leftEdges: make([]leftEdge, height), votes: votes{halves(), halves(), halves()}, scratch: make([]scratch, workers),
	}
	span := w.spare.Span
	w.profiles, w.zeros = plane.New(len(profileSteps)*(span+pad), height), make([]int16, pad+span+pad)
	for i := range w.scratch {
		w.scratch[i] = scratch{
			left: newFeatures(width), right: newFeatures(labels + width), columns: make([]uint8, 1+labels*pool*width+1),
			claims: make([]int32, labels+width), least: make([]uint8, width),
			lines: [3][]int16{make([]int16, 6*span), make([]int16, 6*span), make([]int16, 6*span)},
		}
	}
	return w
}
