package obstacle

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/sink"
)

const (
	// About this many pixels of a map are looked at: every eighth of a VGA map, in every row and column.
	wantedSamples = 38_400
	// With less disparity than this, in pixels, a range is too uncertain to report.
	leastDisparity = 2
	// The rings of the polar grid are bounded by the ranges whose disparity d has a whole ringScale·√d.
	// A ring is thus half a pixel of disparity deep at 4 px, and two at 64 px.
	ringScale = 8
	// Rays this near to the horizon say whether a sector is clear. Steeper ones leave the band too
	// soon to vouch for the distance.
	horizonSlope = 0.05
)

// These were chosen on the public pairs of the MAVLink output's TestBinsOnRealScenes, whose results
// hold from a quarter to twice the size of an obstacle.
const (
	// A sector is clear with this share of its horizon rays measured.
	clearShare = 0.7
	// An obstacle fills at least this solid angle and this many square metres, so that speckle is none.
	leastAngle, leastArea = 1e-4, 10e-4
	// Wrong pixels gather where little can be matched, so an obstacle there must fill so many times more.
	dimSupport = 4.0
)

// scanner sorts a map's points into a level polar grid, and finds each sector's nearest obstacle and
// free range.
type scanner struct {
	run    kernels
	view   *depthView
	stride int // pixels between the samples of a row
	first  int // the bearing of the first sector, in degrees

	rings   []ring
	sectors []sector
	cells   []cell // [sector][ring], with an empty sector at each side and an empty ring at each end
	samples samples

	depths, lengths, slopes []float32 // of one row's samples
}

// ring holds what depends on range alone. Ring 0 is the farthest.
type ring struct {
	metres, depth float32 // the range of its middle, and its extent
	support       float32 // samples that make an obstacle
}

type sector struct {
	rays, measured int // at the horizon
	tooNear        int // samples in the band
	ground         groundRun
}

type cell struct {
	lowest, lowestAt     float32 // the greatest drop of a sample, and its range
	top, bottom          float32 // the drops between which a sample is an obstacle
	rampFrom, rampLength float32 // the ranges over which the bottom rises as a ramp may
	count                float32 // of the obstacle's samples
	metres               float32 // the sum of their ranges
}

// samples are pixels in level coordinates, in the order in which they were taken.
type samples struct {
	count         int
	bearings      []int32 // in degrees
	rings         []int32
	metres, drops []float32 // the horizontal range, and the drop under the lens
	kinds         []uint8
}

// The kinds of sample.
const (
	unknown = iota
	measured
	onFloor
	tooNear
)

func newScanner(view *depthView, run kernels) *scanner {
	c := view.camera
	left, right := math.Atan2(c.Cx, c.Focal)/degree, math.Atan2(float64(view.width-1)-c.Cx, c.Focal)/degree
	s := &scanner{run: run, view: view, first: -int(math.Floor(left))}
	s.sectors = make([]sector, max(int(math.Floor(right))-s.first+1, 1))
	// The stride is a power of two, so that shifting each row by an odd number reaches every column.
	for s.stride = 1; view.width*view.height >= 1.5*wantedSamples*s.stride; {
		s.stride *= 2
	}
	nearest := view.product / c.MinDepth
	s.rings = make([]ring, int(ringScale*math.Sqrt(2*nearest))+3)
	edge := func(i int) float64 { return view.product / math.Pow(max(float64(i), 0.5)/ringScale, 2) }
	for i := range s.rings {
		metres := (edge(i) + edge(i+1)) / 2
		pixels := c.Focal * c.Focal * max(leastAngle, leastArea/(metres*metres))
		s.rings[i] = ring{float32(metres), float32(edge(i) - edge(i+1)), float32(max(pixels/float64(s.stride), 3))}
	}
	row := (view.width+s.stride-1)/s.stride + lanes
	all := row * view.height
	s.cells = make([]cell, (len(s.sectors)+2)*len(s.rings))
	s.samples = samples{0, make([]int32, all), make([]int32, all), make([]float32, all), make([]float32, all), make([]uint8, all)}
	s.depths, s.lengths, s.slopes = make([]float32, row), make([]float32, row), make([]float32, row)
	return s
}

func (s *scanner) cellsOf(sector int) []cell { return s.cells[(sector+1)*len(s.rings):][:len(s.rings)] }

// scan overwrites dst, and reuses its memory.
func (s *scanner) scan(dst *sink.Scan, b *band) {
	clear(s.sectors)
	for i := range s.cells {
		s.cells[i] = cell{lowest: -math.MaxFloat32}
	}
	// From the bottom up, which is the order in which ground recedes.
	s.samples.count = 0
	for y := s.view.height - 1; y >= 0; y-- {
		s.sampleRow(y, b)
	}
	if b.standing {
		s.findLowest(float32(deepestGround * b.floor.height))
	}
	for i := range s.sectors {
		if b.standing {
			followGround(s.cellsOf(i), s.rings, b, s.view.product)
		} else {
			limitBand(s.cellsOf(i), s.rings, b)
		}
	}
	s.count(b)
	*dst = sink.Scan{
		First: s.first, Obstacles: dst.Obstacles[:0], Free: dst.Free[:0],
		MinRange: s.view.camera.MinDepth, MaxRange: max(s.view.product/leastDisparity, s.view.camera.MinDepth),
		Leveling: b.leveling, Down: [3]float64{b.down.X, b.down.Y, b.down.Z}, Floor: b.floor.height,
		Above: b.above, Below: b.below, SpreadUp: b.spreadUp, SpreadDown: b.spreadDown,
	}
	for i := range s.sectors {
		obstacle, free := s.judge(i, b, float32(dst.MinRange), float32(dst.MaxRange))
		dst.Obstacles, dst.Free = append(dst.Obstacles, obstacle), append(dst.Free, free)
	}
}

func (s *scanner) sampleRow(y int, b *band) {
	v := s.view
	x0 := y * (s.stride*3/8 | 1) % s.stride
	count := (v.width - x0 + s.stride - 1) / s.stride
	rayX, rayY, step := v.rayX(x0), v.rayY(y), float32(float64(s.stride)/v.camera.Focal)
	start := func(axis r3.Vec) float32 { return float32(axis.X)*rayX + float32(axis.Y)*rayY + float32(axis.Z) }
	p, at := &s.samples, s.samples.count
	s.run.levelRays(0, count, p.bearings[at:], s.lengths, s.slopes,
		start(b.right), step*float32(b.right.X), start(b.down), step*float32(b.down.X), start(b.forward), step*float32(b.forward.X))
	floor := b.floor.slopes(v.product)
	if b.standing {
		floor = plane{}.slopes(v.product) // followGround decides what is ground
	}
	v.row(s.depths[:count], x0, s.stride, y)
	s.run.placeSamples(0, count, p.rings[at:], p.metres[at:], p.drops[at:], s.depths, s.lengths, s.slopes, float32(v.product), float32(len(s.rings)-2))
	s.run.sortSamples(0, count, p.kinds[at:], s.depths, float32(v.product), floor.at(rayX, rayY), floor.a*step)
	p.count += count
	for n, slope := range s.slopes[:count] {
		if slope > horizonSlope || slope < -horizonSlope {
			continue
		}
		if i := int(p.bearings[at+n]) - s.first; i >= 0 && i < len(s.sectors) {
			if s.sectors[i].rays++; p.kinds[at+n] != unknown {
				s.sectors[i].measured++
			}
		}
	}
}

func (s *scanner) findLowest(deepest float32) {
	p := &s.samples
	for n, bearing := range p.bearings[:p.count] {
		if i := int(bearing) - s.first; i >= 0 && i < len(s.sectors) && p.kinds[n] != unknown && p.drops[n] <= deepest {
			if c := &s.cells[(i+1)*len(s.rings)+int(p.rings[n])]; p.drops[n] > c.lowest {
				c.lowest, c.lowestAt = p.drops[n], p.metres[n]
			}
		}
	}
}

// limitBand gives a sector the band around the camera's height.
func limitBand(cells []cell, rings []ring, b *band) {
	for i, r := range rings {
		cells[i].top, cells[i].bottom = -float32(b.above)-float32(b.spreadUp)*r.metres, float32(b.below)+float32(b.spreadDown)*r.metres
	}
}

// count sorts the samples into obstacles and ground.
func (s *scanner) count(b *band) {
	run := s.samplesIn(degree * groundAngle)
	// The coarse match may place a point a cell too high, which is so many metres for each of range.
	deepest, coarseness := float32(math.MaxFloat32), float32(0)
	if b.standing {
		deepest, coarseness = float32(deepestGround*b.floor.height), float32(cellSide/s.view.camera.Focal)
	}
	p := &s.samples
	rings, metres, drops, kinds := p.rings[:p.count], p.metres[:p.count], p.drops[:p.count], p.kinds[:p.count]
	for n, bearing := range p.bearings[:p.count] {
		i := int(bearing) - s.first
		if i < 0 || i >= len(s.sectors) {
			continue
		}
		sector, c := &s.sectors[i], &s.cells[(i+1)*len(s.rings)+int(rings[n])]
		switch kind, drop := kinds[n], drops[n]; {
		case kind == unknown || drop < c.top || drop > deepest:
			sector.ground.miss()
		case kind == onFloor || drop > c.bottomAt(metres[n]):
			sector.ground.hit(metres[n], run)
		case kind == tooNear:
			if drop+coarseness*metres[n] <= c.bottomAt(metres[n]) {
				sector.tooNear++
			}
		default:
			c.count++
			c.metres += metres[n]
		}
	}
}

// samplesIn returns how many samples fill a solid angle at the picture's centre.
func (s *scanner) samplesIn(angle float64) float32 {
	return float32(angle * s.view.camera.Focal * s.view.camera.Focal / float64(s.stride))
}

// judge returns a sector's values for sink.Scan.
func (s *scanner) judge(i int, b *band, minRange, maxRange float32) (obstacle, free float32) {
	sector, inf := &s.sectors[i], float32(math.Inf(1))
	inView := float32(sector.rays) / s.samplesIn(2*horizonSlope*degree)
	support := float32(dimSupport)
	if inView >= 0.75 && float64(sector.measured) >= clearShare*float64(sector.rays) {
		free, support = inf, 1
	} else if b.standing || inView >= 0.5 {
		// Ground that is measured out to a range hides nothing that stands on it.
		if free = sector.ground.reach; free >= maxRange {
			free = inf
		}
	}
	obstacle = s.nearestObstacle(i, support, free)
	if obstacle < minRange || float32(sector.tooNear) >= max(s.samplesIn(leastAngle), 2) {
		return -inf, minRange
	}
	if obstacle > maxRange {
		obstacle = inf
	}
	return obstacle, min(free, obstacle)
}

// nearestObstacle returns the range of the nearest cell that has enough samples, together with those
// around it. Beyond the free range it takes support times as many.
func (s *scanner) nearestObstacle(sector int, support, free float32) float32 {
	const ownShare = 0.1 // or a wall would spill into the sector beside it
	own := s.cellsOf(sector)
	for i := len(own) - 2; i > 0; i-- {
		if own[i].count == 0 {
			continue
		}
		var around float32
		for j := sector - 1; j <= sector+1; j++ {
			cells := s.cellsOf(j)
			around += cells[i-1].count + cells[i].count + cells[i+1].count
		}
		need := s.rings[i].support
		if s.rings[i].metres-s.rings[i].depth > free {
			need *= support
		}
		if around >= need && own[i].count >= ownShare*need {
			return (own[i].metres + own[i-1].metres) / (own[i].count + own[i-1].count)
		}
	}
	return float32(math.Inf(1))
}
