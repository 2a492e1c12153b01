package segment

import (
	"slices"
	"time"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/team"
)

const (
	defaultFade     = 30 * time.Second
	defaultInterval = time.Second / 30
	// changeCells is the most cells that are made of 2×2 pixels. Larger pictures take 4×4.
	changeCells = 30_000
)

// These were chosen on the clips that docs/change.md names.
const (
	changeBoundary = 6
	// A gap to the scene is in doubt at leastGap levels, plus brightGap of the cell's brightness, plus
	// spreadGap times its usual gap, plus shakeGap times what the frame's shaking adds to that.
	leastGap, brightGap, spreadGap, shakeGap = 5, 0.07, 2.5, 2
	// The evidence for a change is evidenceRate nats for each time that gap beyond it, up to changeCap.
	evidenceRate, changeCap = 2.5, 4
	// A cell that has only become darker or brighter, within these factors, has a gap of shadeDoubt times
	// the doubtful one, plus shadeRest times what shading does not explain. So its outline decides.
	darkestShade, brightestShade, shadeDoubt, shadeRest = 0.4, 2.5, 0.7, 0.75
	// Each level of gradient that the surroundings have lost, beyond what shade takes, adds hiddenGap to the gap.
	// That finds a plain thing before leaves, whose colours alone pass for their shadow. It adds no more than
	// the cell's own gap, so that a region does not spread over its surroundings.
	hiddenGap = 4
	// Where the gradients around a cell correlate with the scene's by more than leastLikeness, the same surface
	// is seen in another light or out of focus. That counts up to likenessEvidence nats against a change.
	leastLikeness, likenessEvidence = 0.6, 6
)

// changed is the source that labels what differs from the scene behind it.
type changed struct {
	*grid
	scene *scene
	// products are [row][3][x]: the gradients of frame times scene, and the squares of each. They are blurred
	// along each row, and have blurReach rows more at each end.
	products []float32
	rows     [][]float32 // by worker
	// shake is the frame's gap for each level of gradient, beyond usualShake.
	shake, usualShake float32
	ratios            []float32

	fade, interval time.Duration

	describeJob, compareJob team.Job
	byScene                 costRow
}

func newChanged(g *grid, fade time.Duration) *changed {
	c := &changed{
		grid: g, scene: newScene(g), fade: fade, interval: defaultInterval, ratios: make([]float32, 0, placeCount),
		products: make([]float32, 3*g.width*(g.height+2*blurReach)), rows: perWorker[float32](g.workspace, 3*(g.width+2*blurReach)),
	}
	c.describeJob, c.compareJob, c.byScene = c.describeRows, c.compareRows, c.sceneCosts
	return c
}

func (c *changed) label(fresh bool) error {
	s := c.scene
	c.team.Split(c.height, c.describeJob)
	if fresh {
		s.start()
		clear(c.labels)
		c.usualShake = 0
	} else {
		s.align()
		s.followLight()
	}
	if c.team.Split(c.height, c.compareJob); s.isRelit() {
		s.relearn()
		c.team.Split(c.height, c.compareJob)
	}
	c.measureShake()
	c.watch.Lap("scene")
	if err := c.solve(c.byScene); err != nil {
		return err
	}
	s.update(c.interval, c.fade)
	c.watch.Lap("update")
	return nil
}

func (c *changed) describeRows(_, from, to int) {
	for y := from; y < to; y++ {
		dst, span := c.scene.frameRow(y), c.scene.span
		for channel := range 3 {
			copy(dst[channel*span:][:c.width], c.row(y)[channel*c.stride:])
		}
		c.kernels.gradients(0, c.width, dst[gradientChannel*span:], span, c.paddedRow(y)[c.stride:], c.row(y - 1)[c.stride:], c.row(y + 1)[c.stride:])
	}
}

func (c *changed) compareRows(worker, from, to int) {
	s, padded, n := c.scene, c.rows[worker], c.width+2*blurReach
	clear(padded)
	for y := from; y < to; y++ {
		c.kernels.secondNearest(0, c.width, s.gaps[y*s.span:], s.frameRow(y), s.span, s.sampleRow(y), s.stride, sceneSamples)
		c.kernels.gradientProducts(0, c.width, padded[blurReach:], n, s.frameRow(y)[gradientChannel*s.span:], s.span, s.usualRow(y)[gradientChannel*s.stride:], s.stride)
		for i := range 3 {
			c.kernels.blur(0, c.width, c.products[(3*(y+blurReach)+i)*c.width:], padded[i*n:], 1)
		}
	}
}

// measureShake takes the median over the textured background. Blur, roll and shifts of less than a cell,
// which aligning leaves, all open gaps in proportion to the gradient.
func (c *changed) measureShake() {
	const leastGradient = 8 // levels
	s, ratios := c.scene, c.ratios[:0]
	for place := range placeCount {
		x, y := c.cellAt(place)
		usual := s.usualRow(y)[gradientChannel*s.stride+x:]
		if gradient := int(lane.AbsDiff(usual[0], flat)) + int(lane.AbsDiff(usual[s.stride], flat)); gradient >= leastGradient && c.labels[y*c.width+x] == 0 {
			ratios = append(ratios, float32(s.gaps[y*s.span+x])/float32(gradient))
		}
	}
	if c.shake = 0; len(ratios) >= leastLit {
		slices.Sort(ratios)
		excess := ratios[len(ratios)/2] - c.usualShake
		c.shake, c.usualShake = max(excess, 0), c.usualShake+s.rate()*excess
	}
}

func (c *changed) sceneCosts(dst []float32, worker, y int) {
	s, sums := c.scene, c.rows[worker]
	c.kernels.blur(0, 3*c.width, sums, c.products[3*y*c.width:], 3*c.width)
	c.kernels.changeCosts(0, c.width, dst, sums, c.width, s.gaps[y*s.span:], s.frameRow(y), s.span, s.usualRow(y), s.stride, s.spreads[s.at(y):], c.shake)
}

// gradients are half the central differences across and down, around flat.
//
//saddle:kernel uint8
func gradients(from, to int, dst []uint8, span int, padded, above, below []uint8) {
	for x := from; x < to; x++ {
		dst[x] = lane.Avg(padded[x+2], 255-padded[x])
		dst[span+x] = lane.Avg(below[x], 255-above[x])
	}
}

// secondNearest finds the gap from each cell to the second nearest of its samples, so that no single
// stray sample can explain it. A gap adds the differences of colour, of red against blue, and of the gradients.
//
//saddle:kernel uint8
func secondNearest(from, to int, dst, frame []uint8, span int, samples []uint8, stride, count int) {
	for x := from; x < to; x++ {
		r, g, b, across, down := frame[x], frame[span+x], frame[2*span+x], frame[3*span+x], frame[4*span+x]
		warmth, least, second := lane.Avg(r, 255-b), uint8(255), uint8(255)
		for i := range count {
			at := i * sceneChannels * stride
			r0, b0 := samples[at+x], samples[at+2*stride+x]
			gap := max(lane.AbsDiff(r, r0), lane.AbsDiff(g, samples[at+stride+x]), lane.AbsDiff(b, b0))
			gap = lane.AddSat(gap, lane.AbsDiff(warmth, lane.Avg(r0, 255-b0)))
			gap = lane.AddSat(gap, lane.AddSat(lane.AbsDiff(across, samples[at+3*stride+x]), lane.AbsDiff(down, samples[at+4*stride+x])))
			second = min(second, max(least, gap))
			least = min(least, gap)
		}
		dst[x] = second
	}
}

//saddle:kernel float32
func gradientProducts(from, to int, dst []float32, width int, now []uint8, span int, usual []uint8, stride int) {
	for x := from; x < to; x++ {
		across, down := float32(now[x])-flat, float32(now[span+x])-flat
		across0, down0 := float32(usual[x])-flat, float32(usual[stride+x])-flat
		dst[x] = across*across0 + down*down0
		dst[width+x] = across*across + down*down
		dst[2*width+x] = across0*across0 + down0*down0
	}
}

// changeCosts writes the costs of background and of change. Sums are the blurred gradientProducts.
//
//saddle:kernel float32
func changeCosts(from, to int, dst, sums []float32, width int, gaps, frame []uint8, span int, usual []uint8, stride int, spreads []float32, shake float32) {
	for x := from; x < to; x++ {
		r, g, b := float32(frame[x]), float32(frame[span+x]), float32(frame[2*span+x])
		r0, g0, b0 := float32(usual[x]), float32(usual[stride+x]), float32(usual[2*stride+x])
		texture, texture0 := lane.Sqrt(sums[width+x]), lane.Sqrt(sums[2*width+x])
		doubtful := leastGap + brightGap*g0 + spreadGap*spreads[x] + shakeGap*shake*texture0
		shade := (r + g + b + 1) / (r0 + g0 + b0 + 1)
		rest := lane.Abs(r-shade*r0) + lane.Abs(g-shade*g0) + lane.Abs(b-shade*b0) +
			lane.Abs(float32(frame[3*span+x])-flat-shade*(float32(usual[3*stride+x])-flat)) +
			lane.Abs(float32(frame[4*span+x])-flat-shade*(float32(usual[4*stride+x])-flat))
		gap := float32(gaps[x])
		if shade > darkestShade && shade < brightestShade {
			gap = min(gap, shadeDoubt*doubtful+shadeRest*rest)
		}
		gap += min(hiddenGap*max(min(shade, 1)*texture0-texture, 0), float32(gaps[x]))
		likeness := sums[x] / lane.Sqrt((sums[width+x]+1)*(sums[2*width+x]+1))
		evidence := min(evidenceRate*(gap/doubtful-1), changeCap) - likenessEvidence/(1-leastLikeness)*max(likeness-leastLikeness, 0)
		dst[x] = max(evidence, 0)
		dst[width+x] = max(-evidence, 0)
	}
}
