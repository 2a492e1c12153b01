package obstacle

const (
	steepestRamp = 0.3 // metres for each metre: 17°
	// Ground that is not seen may rise as a ramp over this many metres. Over a longer gap, the underside
	// of something could pass for it.
	longestGap = 0.3
	// Points more than this many camera heights down vouch for nothing: they are a drop, or wrong.
	deepestGround = 1.5
	// Ground counts as measured where most of its rays are, over this many radians of elevation.
	groundAngle = 1.5 * degree
)

// followGround gives a sector the band of a ground robot. The ground starts at the floor, and goes
// outwards through each ring's lowest point for as long as that is no steeper than a ramp. It never
// sinks under the floor, where reflections and wrong matches would take it. Slopes are taken between
// points, as far rings are so deep that a ramp across two of them would hide a barrier.
func followGround(cells []cell, rings []ring, b *band, product float64) {
	floor, step := float32(b.floor.height), float32(b.step)
	ground, at := floor, float32(0) // the drop and the range of the ground's last point
	for i := len(cells) - 1; i >= 0; i-- {
		r, c := rings[i], &cells[i]
		if rise := steepestRamp * min(c.lowestAt-at, longestGap+r.depth); c.lowest >= ground-rise-step {
			ground, at = min(max(c.lowest, ground-rise), ground+rise, floor), c.lowestAt
		}
		// An error of disparity moves a point along its ray, and so lifts it off the floor, and more off a ramp.
		lever := max(ground, -ground)
		if floor-ground > step {
			lever += steepestRamp * r.metres
		}
		noise := lever * planePixels * r.metres / float32(product)
		c.bottom, c.rampFrom, c.rampLength = ground-step-noise, at, r.depth
		c.top = c.bottom - steepestRamp*r.depth - float32(b.below+b.above)
	}
}

// bottomAt returns the drop under which a sample at a range is ground.
func (c *cell) bottomAt(metres float32) float32 {
	return c.bottom - steepestRamp*min(longestGap+max(metres-c.rampFrom, 0), c.rampLength)
}

// groundRun follows a sector's ground up the picture, to find how far it is measured.
type groundRun struct {
	lead     float32 // of the recent samples that are ground over those that are not
	nearness float32 // their mean of 1/range
	reach    float32 // metres
}

func (g *groundRun) miss() {
	if g.lead >= 1 {
		g.lead--
	}
}

// hit takes a sample of ground. It takes a run of so many to vouch for a range.
func (g *groundRun) hit(metres, run float32) {
	const memory = 0.25 // of a run
	g.nearness += (1/metres - g.nearness) / max(min(g.lead+1, memory*run), 1)
	if g.lead < max(run, 3) {
		g.lead++
	} else if g.reach*g.nearness < 1 {
		g.reach = 1 / g.nearness
	}
}
