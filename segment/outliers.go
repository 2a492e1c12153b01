package segment

import (
	"errors"
	"math"
	"slices"
)

// anyColorCost is the cost of a colour drawn evenly from the whole cube, in the nats of gaussianCost:
// ln 256³ - 3/2 ln 2π. A colour that costs more in every class is an outlier.
const anyColorCost = 13.9

// outliers finds the cells whose colours fit no class of a model.
type outliers struct {
	*grid
	terms    []float32 // of all classes' Gaussians, widened for shade and sun
	labeled  bool      // the last class takes the outliers
	seen     []uint8   // [channel][place]
	least    []float32 // by place
	noPriors []float32
}

func newOutliers(g *grid, m *Model, labeled bool) *outliers {
	o := &outliers{grid: g, labeled: labeled, seen: make([]uint8, 3*placeCount), least: make([]float32, placeCount), noPriors: make([]float32, max(g.width, placeCount))}
	for _, colors := range m.colors {
		wide := colors.widened()
		o.terms = append(o.terms, wide.terms[:wide.count*termCount]...)
	}
	return o
}

func (o *outliers) leastCosts(dst []float32, colors []uint8, stride int) {
	fill(dst, unbounded)
	o.kernels.lowerToMixture(0, len(dst), dst, o.noPriors, colors, stride, o.terms, len(o.terms)/termCount, float32(o.gains[0]), float32(o.gains[1]), float32(o.gains[2]))
}

// share is the part of the frame that fits no class.
func (o *outliers) share() float64 {
	for place := range placeCount {
		x, y := o.cellAt(place)
		for c := range 3 {
			o.seen[c*placeCount+place] = o.row(y)[c*o.stride+x]
		}
	}
	o.leastCosts(o.least, o.seen, placeCount)
	n := 0
	for _, cost := range o.least {
		n += count(cost > anyColorCost)
	}
	return float64(n) / placeCount
}

// price sets the cost of the outliers' class in a row, if there is one. No cost goes beyond most.
func (o *outliers) price(costs []float32, worker, y int, most float32) {
	if o != nil && o.labeled {
		least := o.raw[worker][:o.width]
		o.leastCosts(least, o.row(y), o.stride)
		o.kernels.admitOutliers(0, o.width, costs, least, o.width, o.classes-1, most)
	}
}

//saddle:kernel float32
func admitOutliers(from, to int, costs, least []float32, width, known int, most float32) {
	for x := from; x < to; x++ {
		excess := min(max(least[x]-anyColorCost, -most), most)
		for class := range known {
			costs[class*width+x] += max(excess, 0)
		}
		costs[known*width+x] = max(-excess, 0)
	}
}

// withOther returns the model with a last class that nothing speaks for, to take the outliers.
func (m *Model) withOther(name string) (*Model, error) {
	name, err := cleanName(name)
	last := m.classes[len(m.classes)-1].Number
	if last == math.MaxUint8 {
		err = errors.New("the model has class 255, which leaves no number for the class of what fits no other; number its classes lower")
	}
	with := &Model{classes: append(m.Classes(), Class{last + 1, name}), colors: append(slices.Clone(m.colors), mixture{})}
	if m.network != nil {
		never := make(network, hiddenUnits+1)
		never[hiddenUnits] = unbounded
		with.lessons, with.network = append(slices.Clone(m.lessons), lesson{}), slices.Concat(m.network, never)
	}
	return with, errors.Join(err, checkClassCount(len(with.classes)))
}
