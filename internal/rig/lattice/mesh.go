package lattice

import (
	"cmp"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// end is one of the four edges of a saddle.
type end struct {
	*saddle
	edge int
}

// across returns the other end of a link that both ends agree on.
func (e end) across() (end, bool) {
	other := e.links[e.edge]
	return other, other.saddle != nil && other.links[other.edge] == e
}

func (e end) turned(quarters int) end { return end{e.saddle, (e.edge + quarters) % 4} }

// Lengths of a link in pixels. Larger squares are found in a smaller copy of the picture.
const shortestLink, longestLink = 4, 128

// link leads each edge of each saddle to the nearest saddle that lies on it and looks back.
func link(p plane, saddles []*saddle) []*saddle {
	slices.SortStableFunc(saddles, func(a, b *saddle) int { return cmp.Compare(a.at.X, b.at.X) })
	var near []*saddle
	for i, a := range saddles {
		near = near[:0]
		for _, step := range [...]int{-1, 1} {
			for j := i + step; j >= 0 && j < len(saddles) && math.Abs(saddles[j].at.X-a.at.X) < longestLink; j += step {
				if math.Abs(saddles[j].at.Y-a.at.Y) < longestLink {
					near = append(near, saddles[j])
				}
			}
		}
		a.linkTo(p, near)
	}
	return saddles
}

func (s *saddle) linkTo(p plane, near []*saddle) {
	const aligned = 0.82   // the squared cosine of 25°
	var nearest [4]float64 // squared; 0 without a link
	for _, other := range near {
		way := r2.Sub(other.at, s.at)
		squared := r2.Norm2(way)
		edge, ahead := s.edgeAlong(way)
		if ahead*ahead < aligned*squared || squared < shortestLink*shortestLink || nearest[edge] > 0 && squared > nearest[edge] {
			continue
		}
		// The square to the right of the way there is to the left of the way back.
		back, ahead := other.edgeAlong(r2.Scale(-1, way))
		if back%2 != edge%2 && ahead*ahead >= aligned*squared && joined(p, end{s, edge}, other) {
			nearest[edge], s.links[edge] = squared, end{other, back}
		}
	}
}

// edgeAlong returns the edge nearest to a direction, and their dot product.
func (s *saddle) edgeAlong(way r2.Vec) (edge int, ahead float64) {
	ahead = r2.Dot(way, s.edges[0])
	if second := r2.Dot(way, s.edges[1]); math.Abs(second) > math.Abs(ahead) {
		edge, ahead = 1, second
	}
	if ahead < 0 {
		return edge + 2, -ahead
	}
	return edge, ahead
}

// joined reports whether the line between two saddles has light on one side and dark on the other.
func joined(p plane, from end, to *saddle) bool {
	const leastShare = 0.3 // of the corners' contrast
	way := r2.Sub(to.at, from.at)
	length := r2.Norm(way)
	aside := r2.Scale(max(1.5, 0.06*length)/length*float64(1-from.edge%2*2), r2.Vec{X: -way.Y, Y: way.X})
	for _, share := range [...]float64{0.5, 0.2, 0.8, 0.35, 0.65} {
		at := r2.Add(from.at, r2.Scale(share, way))
		if p.at(r2.Add(at, aside))-p.at(r2.Sub(at, aside)) < leastShare*min(from.contrast, to.contrast) {
			return false
		}
	}
	return true
}

// closes reports whether four links lead from an edge around a square.
func (e end) closes() bool {
	at := e
	for range 4 {
		next, ok := at.across()
		if !ok {
			return false
		}
		at = next.turned(3)
	}
	return at == e
}

// largestMesh numbers the saddles of the largest set of squares that hang together.
func largestMesh(saddles []*saddle) (largest map[image.Point]r2.Vec) {
	type visit struct {
		end  // that points along the first axis
		cell image.Point
	}
	seen := map[*saddle]bool{}
	for _, seed := range saddles {
		if seen[seed] {
			continue
		}
		seen[seed] = true
		mesh := map[image.Point]r2.Vec{{}: seed.at}
		for queue := []visit{{end: end{seed, 0}}}; len(queue) > 0; queue = queue[1:] {
			for turns := range 4 {
				edge := queue[0].turned(turns)
				next, ok := edge.across()
				cell := motion{turns, queue[0].cell}.apply(image.Pt(1, 0))
				if _, taken := mesh[cell]; ok && !taken && !seen[next.saddle] && (edge.closes() || next.closes()) {
					seen[next.saddle], mesh[cell] = true, next.at
					queue = append(queue, visit{next.turned(6 - turns), cell})
				}
			}
		}
		if len(mesh) > max(len(largest), 4) {
			largest = mesh
		}
	}
	return largest
}
