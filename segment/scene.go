package segment

import (
	"bytes"
	"time"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/team"
)

const (
	// A cell has red, green and blue, and from gradientChannel on the gradients of green across and down.
	sceneChannels, gradientChannel = 5, 3
	flat                           = 128 // no gradient
	// Each half of the samples is a ring. The quick one takes every quickPeriod-th frame. The slow one
	// spans the later half of the frames so far, and takes at least every slowPeriod-th.
	sceneSamples, ringSamples = 24, sceneSamples / 2
	quickPeriod, slowPeriod   = 4, 32
	// usualSample follows the samples. It is the running median of a cell.
	usualSample = sceneSamples
	// mostShake is the farthest that the camera may sway, in cells.
	mostShake = 8
	// vectorBytes is the longest vector. Rows are padded to it for kernels that change them in place.
	vectorBytes = 64
	fadeTicks   = 250 // in the time of fading

	// A cell's spread begins at firstSpread levels, or at unseenSpread in the margin. It follows the gaps at
	// spreadRate a frame. No gap counts as more than twice the spread and spreadStep, or things that the
	// labeling misses would hide the next ones.
	firstSpread, unseenSpread, spreadRate, spreadStep = 6, 30, 0.03, 6
)

// scene is the background model: for each cell, samples of how it has looked while nothing covered it, as
// in ViBe, and how far it tends to stray from them, as in PBAS. Its planes have a margin of mostShake cells.
type scene struct {
	*grid
	span, stride   int     // the length of a row of the frame, and of the scene
	frame          []uint8 // [row][channel][span]
	gaps           []uint8 // [row][span]: from the frame to the samples
	samples        []uint8 // [row][sample][channel][stride]
	spreads        []float32
	covered        []uint8 // ticks for which a cell has been covered
	shiftX, shiftY int     // of the frame in the scene

	frames      int // since it began to learn
	quick, slow ring
	unspent     time.Duration // less than a tick
	ticks       uint8         // of this frame

	sums      []uint16
	masks     [][]uint8 // by worker
	ratios    [3][]float32
	unvisited []uint8
	region    []position
	updateJob team.Job
}

// ring says which of ringSamples samples a frame replaces.
type ring struct {
	slot, wait int
	due        bool
}

func (r *ring) advance(period int) {
	if r.wait--; r.wait > 0 {
		r.due = false
		return
	}
	r.slot, r.wait, r.due = (r.slot+1)%ringSamples, period, true
}

func newScene(g *grid) *scene {
	span := (g.width + vectorBytes - 1) / vectorBytes * vectorBytes
	s := &scene{grid: g, span: span, stride: span + 2*mostShake, sums: make([]uint16, g.width), masks: perWorker[uint8](g.workspace, 3*span)}
	n := s.stride * (g.height + 2*mostShake)
	s.frame, s.gaps = make([]uint8, sceneChannels*span*g.height), make([]uint8, span*g.height)
	s.samples, s.spreads, s.covered = make([]uint8, (sceneSamples+1)*sceneChannels*n), make([]float32, n), make([]uint8, n)
	s.unvisited, s.region = make([]uint8, g.cells()), make([]position, 0, g.cells())
	for c := range s.ratios {
		s.ratios[c] = make([]float32, 0, placeCount)
	}
	s.updateJob = s.updateRows
	return s
}

func (s *scene) frameRow(y int) []uint8 {
	return s.frame[min(max(y, 0), s.height-1)*sceneChannels*s.span:]
}

// at is where a row of the frame begins in a plane of the scene.
func (s *scene) at(y int) int { return (y+mostShake+s.shiftY)*s.stride + mostShake + s.shiftX }

func (s *scene) rowBytes() int { return (sceneSamples + 1) * sceneChannels * s.stride }

func (s *scene) sampleRow(y int) []uint8 {
	return s.samples[(y+mostShake+s.shiftY)*s.rowBytes()+mostShake+s.shiftX:]
}

func (s *scene) usualRow(y int) []uint8 { return s.sampleRow(y)[usualSample*sceneChannels*s.stride:] }

// rate is the weight of this frame in a running mean.
func (s *scene) rate() float32 { return max(spreadRate, 1/float32(s.frames+1)) }

// start takes the frame for the scene.
func (s *scene) start() {
	s.shiftX, s.shiftY, s.frames, s.unspent, s.quick, s.slow = 0, 0, 0, 0, ring{}, ring{}
	for y := range s.height + 2*mostShake {
		row := s.samples[y*s.rowBytes():][:s.rowBytes()]
		for c := range sceneChannels {
			src, dst := s.frameRow(y - mostShake)[c*s.span:][:s.width], row[c*s.stride:][:s.stride]
			fill(dst[:mostShake], src[0])
			copy(dst[mostShake:], src)
			fill(dst[mostShake+s.width:], src[s.width-1])
		}
		for n := sceneChannels * s.stride; n < len(row); n *= 2 {
			copy(row[n:], row[:n])
		}
	}
	clear(s.covered)
	fill(s.spreads, unseenSpread)
	for y := range s.height {
		fill(s.spreads[s.at(y):][:s.width], firstSpread)
	}
}

// take copies the masked cells of a row of the frame into one sample.
func (s *scene) take(sample, y int, mask []uint8) {
	for c := range sceneChannels {
		s.kernels.restore(0, s.span, s.sampleRow(y)[(sample*sceneChannels+c)*s.stride:], s.frameRow(y)[c*s.span:], mask)
	}
}

// update takes in the cells that are uncovered, and those that have been covered for too long.
func (s *scene) update(interval, fade time.Duration) {
	const settled = slowPeriod * sceneSamples // frames, after which their number changes nothing
	tick := max(fade/fadeTicks, 1)
	s.unspent += min(interval, fade)
	s.ticks, s.unspent = uint8(min(s.unspent/tick, fadeTicks)), s.unspent%tick
	s.frames = min(s.frames+1, settled)
	s.quick.advance(min(1+s.frames/ringSamples*quickPeriod, quickPeriod))
	s.slow.advance(min(1+s.frames/sceneSamples, slowPeriod))
	s.hurryGhosts()
	s.team.Split(s.height, s.updateJob)
}

func (s *scene) updateRows(worker, from, to int) {
	free, faded, near := s.masks[worker][:s.span], s.masks[worker][s.span:][:s.span], s.masks[worker][2*s.span:]
	fill(near[s.width:], 1) // nothing is learned from the padding
	for y := from; y < to; y++ {
		s.kernels.coveredNear(0, s.width, near, s.labelsAround[y*s.width:], s.width)
		s.kernels.followSpread(0, s.span, s.spreads[s.at(y):], s.gaps[y*s.span:], s.covered[s.at(y):], near, s.rate())
		s.kernels.age(0, s.span, free, faded, s.covered[s.at(y):], near, s.ticks)
		clear(faded[s.width:])
		if s.quick.due {
			s.take(s.quick.slot, y, free)
		}
		if s.slow.due {
			s.take(ringSamples+s.slow.slot, y, free)
		}
		if bytes.IndexByte(faded, 255) >= 0 {
			s.take(s.quick.slot, y, faded)
			s.take(ringSamples+s.slow.slot, y, faded)
		}
		for c := range sceneChannels {
			s.kernels.stepTowards(0, s.span, s.usualRow(y)[c*s.stride:], s.frameRow(y)[c*s.span:], free, faded)
		}
	}
}

// coveredNear is 1 where one of 3×3 cells has changed.
//
//saddle:kernel uint8
func coveredNear(from, to int, dst, around []uint8, width int) {
	for x := from; x < to; x++ {
		covered := uint8(0)
		for j := range 3 {
			for i := range 3 {
				if around[j*width+x+i] == 1 {
					covered = 1
				}
			}
		}
		dst[x] = covered
	}
}

// age counts the ticks for which cells are covered, and masks those that are free and those that have faded.
//
//saddle:kernel uint8
func age(from, to int, free, faded, covered, near []uint8, ticks uint8) {
	for x := from; x < to; x++ {
		isFree, isFaded, cover := uint8(255), uint8(0), uint8(0)
		if near[x] != 0 {
			isFree, cover = 0, lane.AddSat(max(covered[x], 1), ticks)
			if cover > fadeTicks {
				isFaded = 255
			}
		}
		free[x], faded[x], covered[x] = isFree, isFaded, cover
	}
}

// followSpread also learns from the first frame in which a cell is covered, so that what flickers, like
// leaves and water, widens its spread until it stops.
//
//saddle:kernel float32
func followSpread(from, to int, spreads []float32, gaps, covered, near []uint8, rate float32) {
	for x := from; x < to; x++ {
		share := rate
		if int32(near[x]) != 0 {
			share = spreadRate
			if int32(covered[x]) != 0 {
				share = 0
			}
		}
		// The least gap of a level keeps the spread of a noiseless cell from becoming denormal, which is slow.
		spreads[x] += share * (min(max(float32(gaps[x]), 1), 2*spreads[x]+spreadStep) - spreads[x])
	}
}

// stepTowards moves the free cells one level towards the frame, and the faded ones all the way.
//
//saddle:kernel uint8
func stepTowards(from, to int, usual, now, free, faded []uint8) {
	for x := from; x < to; x++ {
		step := free[x]&1 | faded[x]
		usual[x] = min(max(now[x], lane.SubSat(usual[x], step)), lane.AddSat(usual[x], step))
	}
}
