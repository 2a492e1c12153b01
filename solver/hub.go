package solver

import (
	"slices"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

// The fast models of Zach, Häne and Pollefeys, "What Is Optimized in Tight Convex Relaxations for
// Multi-Label Problems?". They price a labeling as the tight ones do, with fewer variables and a
// relaxation that is weaker where three labels meet.
const (
	// TruncatedFast is model (9), for TruncatedLinear.
	TruncatedFast Kind = "truncated-fast"
	// EnvelopeFast is model (8), for Envelope. It gains where many pairs are at the largest distance.
	EnvelopeFast Kind = "envelope-fast"
)

// fast turns the recipe of a tight model into that of its fast one.
func fast(tight func(int, *Regularizer) (*model, error)) func(int, *Regularizer) (*model, error) {
	return func(labels int, r *Regularizer) (*model, error) {
		m, err := tight(labels, r)
		if err != nil {
			return nil, err
		}
		m, _ = m.withHub()
		return m, nil
	}
}

// withHub returns the model with a hub in the place of the links that span the largest distance, and
// those links.
func (m *model) withHub() (fast *model, far []link) {
	largest := 0.0
	for i := range m.labels {
		for j := range i {
			largest = max(largest, m.distance(i, j)/m.radius)
		}
	}
	isFar := func(l link) bool { return l.length >= float32(largest) }
	if far = slices.DeleteFunc(slices.Clone(m.links), func(l link) bool { return !isFar(l) }); len(far) == 0 {
		return m, nil
	}
	near := *m
	near.links, near.spoke = slices.DeleteFunc(slices.Clone(m.links), isFar), float32(largest/2)
	return &near, far
}

// A hub carries the largest jumps: every label has a spoke to it, of half their length. In the dual
// (13), each label's vector lies in a ball.
type hub struct {
	*flows
	// lifted is added to the balls' radius. It is huge at the pixels that do without the hub.
	lifted field
	// saving is how much less the spokes' flows cost than jumps between labels would, times the dual
	// step. It is 0 unless three spokes carry flow.
	saving field
}

func newHub(f *flows) *hub { return &hub{flows: f, lifted: f.newField(1), saving: f.newField(1)} }

// cut projects the dual row p onto the balls, which breaks no link that it keeps.
func (h *hub) cut(p, saving []float32, y int) {
	for c, radius := range h.sides {
		h.run.cutToSpokes(0, h.stride, h.at(p, 0, c), saving, radius.row(y), h.lifted.row(y), h.labels, h.components(), h.half, h.stride, h.spoke)
	}
}

// addRest adds to tally the cost of carrying z, which is what the links leave of ∇u. With direct, it
// goes from label to label and not through the hub, which bounds the tight model's energy.
func (h *hub) addRest(tally, z []float32, y int, direct bool) {
	detour := float32(0)
	if direct && !h.Anisotropic { // Observation 1: in the 1-norm the two cost the same
		detour = 1
	}
	for c, radius := range h.sides {
		h.run.addSpokeCosts(0, h.stride, tally, h.at(z, 0, c), radius.row(y), h.labels, h.components(), h.half, h.stride, h.spoke, detour)
	}
}

//saddle:kernel float32
func cutToSpokes(from, to int, p, saving, radius, lifted []float32, labels, components, half, stride int, spoke float32) {
	for x := from; x < to; x++ {
		limit := spoke*radius[x] + lifted[x]
		sum, largest := float32(0), float32(0)
		for i := range labels {
			squares := float32(0)
			for c := range components {
				squares += p[c*half+i*stride+x] * p[c*half+i*stride+x]
			}
			length := lane.Sqrt(squares)
			over := max(length-limit, 0)
			sum += over
			largest = max(largest, over)
			keep := min(limit/max(length, tiny), 1)
			for c := range components {
				p[c*half+i*stride+x] *= keep
			}
		}
		saving[x] = spoke * radius[x] * max(sum-2*largest, 0)
	}
}

// addSpokeCosts prices each label's vector of z at a spoke. With a detour of 1, it prices all but the
// longest at two spokes: they jump to the label of the longest.
//
//saddle:kernel float32
func addSpokeCosts(from, to int, tally, z, radius []float32, labels, components, half, stride int, spoke, detour float32) {
	for x := from; x < to; x++ {
		sum, largest := float32(0), float32(0)
		for i := range labels {
			squares := float32(0)
			for c := range components {
				squares += z[c*half+i*stride+x] * z[c*half+i*stride+x]
			}
			length := lane.Sqrt(squares)
			sum += length
			largest = max(largest, length)
		}
		tally[x] += spoke * radius[x] * (sum + detour*(sum-2*largest))
	}
}
