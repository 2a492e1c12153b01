package solver

import "github.com/saddle-vision/saddle/internal/kernel/team"

// Flows enforce the links of a term. By duality, J(u) is the least cost of flows η along the links
// whose net outflow at each label is ∇u. A method keeps η times its dual step, which is both the
// correction of Dykstra's method and the multiplier of Goldluecke's (6.11).
//
// Neither way keeps the links exactly, so the bounds come from repaired copies: a dual field that
// keeps every link, and flows whose outflow is exact.
type flows struct {
	*term
	half   int   // where the y components of a dual row begin
	flow   field // two lines for each link
	unstep field // 1 over each pixel's dual step, in x and in y
	safe   field // the repaired dual field
	repair team.Job
	spare  field // scratch of two lines
	hub    *hub  // for the fast models
	flowOf flowSource
}

// A flowSource returns a link's flow on one side at row y, laid out as in flows.flow.
type flowSource func(worker, link, side, y int) []float32

// newFlows stores the flows, unless a source computes them.
func newFlows(t *term, p field, source flowSource) *flows {
	f := &flows{term: t, half: t.labels * t.stride, flowOf: source, unstep: t.newField(2), safe: t.newDual(), spare: t.newScratch(2)}
	if source == nil {
		f.flow = t.newField(2 * len(t.links))
		f.flowOf = func(_, link, side, y int) []float32 { return f.along(link, side, y) }
	}
	if t.spoke > 0 {
		f.hub = newHub(f)
	}
	f.repair = eachRow(func(worker, y int) {
		copy(f.safe.row(y), p.row(y))
		f.repairRow(worker, f.safe.row(y), y)
	})
	return f
}

// at returns a dual row from a label's vector on, or from its y component.
func (f *flows) at(p []float32, label uint16, component int) []float32 {
	return p[component*f.half+int(label)*f.stride:]
}

// along returns a link's flow at row y, or its y component.
func (f *flows) along(link, component, y int) []float32 {
	return f.flow.row(y)[(2*link+component)*f.stride:]
}

// dykstra moves the dual row p towards its projection, by Algorithm 4 of Lellmann and Schnörr. The
// corrections start from those of the last call, so one sweep there and back is enough. Sweeps in one
// direction alone can drive Douglas-Rachford round a cycle.
func (f *flows) dykstra(p []float32, y int) {
	for i, l := range f.links {
		f.run.carryFlow(0, f.stride, f.at(p, l.from, 0), f.at(p, l.to, 0), f.along(i, 0, y), f.half, f.stride)
	}
	for c, radius := range f.sides {
		for _, sweep := range [...]struct{ first, step int }{{0, 1}, {len(f.links) - 2, -1}} {
			for i := sweep.first; i >= 0 && i < len(f.links); i += sweep.step {
				l := f.links[i]
				f.run.projectLink(0, f.stride, f.at(p, l.from, c), f.at(p, l.to, c), f.along(i, c, y), radius.row(y), f.components(), f.half, f.stride, l.length)
			}
		}
	}
}

// repairRow makes a dual row keep every link: nearly by projecting onto each, then fully by scaling.
func (f *flows) repairRow(worker int, p []float32, y int) {
	spare := f.spare.row(worker)
	for c, radius := range f.sides {
		for _, l := range f.links {
			clear(spare)
			f.run.projectLink(0, f.stride, f.at(p, l.from, c), f.at(p, l.to, c), spare, radius.row(y), f.components(), f.half, f.stride, l.length)
		}
		copy(spare, f.inside)
		for _, l := range f.links {
			f.run.fitLink(0, f.stride, spare, f.at(p, l.from, c), f.at(p, l.to, c), radius.row(y), f.components(), f.half, l.length)
		}
		f.run.scaleLines(0, f.stride, f.at(p, 0, c), spare, f.components()*f.labels, f.stride)
	}
	if f.hub != nil {
		f.hub.cut(p, spare, y)
	}
}

// addCost adds an upper bound on J(u) at row y to tally. The chain or the hub takes up all that the flows along
// the other links leave of ∇u.
func (f *flows) addCost(worker int, tally []float32, u field, y int) {
	if f.hub != nil {
		f.hub.addRest(tally, f.addLinkCosts(worker, tally, u, y, 0), y, false)
		return
	}
	chain := f.labels - 1
	z := f.addLinkCosts(worker, tally, u, y, chain)
	for c, radius := range f.sides {
		for i, l := range f.links[:chain] {
			f.run.addChainCost(0, f.stride, tally, f.at(z, l.from, c), f.own(u.row(y))[i*f.stride:], radius.row(y),
				f.components(), f.half, f.stride, l.length, float32(f.alpha))
		}
	}
}

// addLinkCosts adds the cost of the flows from link first on, and returns what they leave of ∇u.
func (f *flows) addLinkCosts(worker int, tally []float32, u field, y, first int) []float32 {
	z := f.differences(worker, u, y)
	for i, l := range f.links[first:] {
		for c, radius := range f.sides {
			f.run.addLinkCost(0, f.stride, tally, f.at(z, l.from, c), f.at(z, l.to, c), f.flowOf(worker, first+i, c, y), f.line(f.unstep.row(y), c),
				radius.row(y), f.components(), f.half, f.stride, l.length)
		}
	}
	return z
}
