// Package bearing turns a depth map into the range of the nearest obstacle in each direction, as a
// laser scanner would see it. A direction is clear only where the depth map shows that it is.
package bearing

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/saddle-vision/saddle/sink"
)

const (
	maxBins = 1 << 14
	// Rays this near to the horizon say whether a direction is clear. Steeper ones leave the height
	// band too soon to vouch for the distance.
	horizonSlope = 0.05
	// A clear bin has this share of its angle in view, and of its horizon rays measured.
	clearShare = 0.75
	// An obstacle fills at least a square of this angle in radians, so that lone wrong pixels are none.
	speckleAngle = 0.01
	// A bin with less than this share measured is dim. Wrong pixels gather where little can be
	// matched, so an obstacle there must fill so many times more.
	dimShare, dimSupport = 0.5, 4
)

// Camera is the pinhole camera of a depth map, in pixels.
type Camera struct {
	Width, Height int
	Focal, CX, CY float64
}

// CameraOf returns the camera of a map that has one.
func CameraOf(m *sink.Map) Camera {
	return Camera{Width: m.Width, Height: m.Height, Focal: m.Camera.Focal, CX: m.Camera.Cx, CY: m.Camera.Cy}
}

// Options lay out the bins. Angles are in radians; bearings run clockwise, seen from above.
type Options struct {
	Bins        int
	First, Step float64 // bin i is centred on First + i·Step; a negative Step runs anticlockwise
	Yaw, Pitch  float64 // the bearing that the camera faces, and how far it looks down
	// Only points from Below metres under the camera to Above metres over it are obstacles. This
	// leaves out the floor and the ceiling.
	Above, Below float64
	Reach        float64 // metres beyond which nothing is an obstacle; 0 for no limit
}

// Scanner holds the tables for one camera. It is not safe for concurrent use.
type Scanner struct {
	above, below float32
	beyond       float32   // the squared reach
	right        []float32 // each column's ray at depth 1
	rows         []ray
	order        []int   // of the rows; in reading order each row of a floor would displace the last
	circle       bool    // the last bin borders on the first
	binOf        []int16 // for each pixel; -1 outside the bins
	bins         []bin
	ranges       []float32
	trusted      []float32 // scratch for one row
}

// ray is the direction of a row at depth 1, in level coordinates.
type ray struct{ forward, down float32 }

func (r ray) atHorizon() bool { return max(r.down, -r.down) <= horizonSlope*r.forward }

type bin struct {
	pixels, horizon int       // rays in all, and at the horizon
	from, to        float64   // the part of the bin that the horizon rays span, from 0 to 1
	support         int       // pixels that make an obstacle
	measured        int       // horizon rays with a depth in this frame
	nearest         []float32 // this frame's smallest squared ranges, ascending
}

// shows reports whether at least a share of the bin is measured.
func (b *bin) shows(share float64) bool {
	return b.horizon > 0 && float64(b.measured) >= share*float64(b.horizon)
}

// obstacle is the squared range of the nearest thing that is large enough.
func (b *bin) obstacle() float32 {
	if b.shows(dimShare) {
		return b.nearest[b.support-1]
	}
	return b.nearest[len(b.nearest)-1]
}

// New prepares to scan the depth maps of a camera.
func New(camera Camera, opts Options) (*Scanner, error) {
	switch {
	case camera.Width < 1 || camera.Height < 1 || !(camera.Focal > 0):
		return nil, errors.New("ranges by bearing need a calibrated camera")
	case opts.Bins < 1 || opts.Bins > maxBins || !(math.Abs(opts.Step) > 0):
		return nil, fmt.Errorf("cannot scan %d bins of %g radians; choose 1 to %d bins", opts.Bins, opts.Step, maxBins)
	case !(opts.Above+opts.Below > 0):
		return nil, fmt.Errorf("the band from %g m below the camera to %g m above it is empty", opts.Below, opts.Above)
	}
	s := &Scanner{above: float32(opts.Above), below: float32(opts.Below), beyond: float32(cmp.Or(opts.Reach*opts.Reach, math.Inf(1))),
		right: make([]float32, camera.Width), rows: make([]ray, camera.Height),
		binOf: make([]int16, camera.Width*camera.Height), bins: make([]bin, opts.Bins), ranges: make([]float32, opts.Bins)}
	s.order, s.circle = rand.New(rand.NewPCG(1, 1)).Perm(camera.Height), (float64(opts.Bins)+0.5)*math.Abs(opts.Step) > 2*math.Pi
	for x := range s.right {
		s.right[x] = float32((float64(x) - camera.CX) / camera.Focal)
	}
	sin, cos := math.Sincos(opts.Pitch)
	for y := range s.rows {
		down := (float64(y) - camera.CY) / camera.Focal
		s.rows[y] = ray{float32(cos - down*sin), float32(sin + down*cos)}
		s.assignRow(y, opts)
	}
	support, pixel := int(speckleAngle*speckleAngle*camera.Focal*camera.Focal), 1/camera.Focal/math.Abs(opts.Step)
	for i := range s.bins {
		b := &s.bins[i]
		b.support = max(1, min(max(support, 3), b.pixels/8, 256))
		b.nearest = make([]float32, max(b.support, min(dimSupport*b.support, b.pixels/8)))
		if b.to-b.from+pixel < clearShare {
			b.horizon = 0
		}
	}
	return s, nil
}

func (s *Scanner) assignRow(y int, opts Options) {
	row, turn := s.rows[y], 2*math.Pi/math.Abs(opts.Step)
	for x, right := range s.right {
		place := (math.Atan2(float64(right), float64(row.forward))+opts.Yaw-opts.First)/opts.Step + 0.5
		place -= turn * math.Floor(place/turn)
		if !(place >= 0 && place < float64(len(s.bins))) {
			s.binOf[y*len(s.right)+x] = -1
			continue
		}
		i, within := math.Modf(place)
		s.binOf[y*len(s.right)+x] = int16(i)
		b := &s.bins[int(i)]
		b.pixels++
		if row.atHorizon() {
			if b.horizon++; b.horizon == 1 {
				b.from = within
			}
			b.from, b.to = min(b.from, within), max(b.to, within)
		}
	}
}

// Scan takes depth in metres along the optical axis (NaN unknown, -Inf too near, +Inf too far) and
// returns each bin's horizontal range in metres: NaN if unknown, +Inf if clear, 0 if too near.
// Pixels without confidence, which a dense map fills with guesses, are unknown; an empty confidence trusts all.
// The result is overwritten by the next call. A map of the wrong size is unknown throughout.
func (s *Scanner) Scan(depth []float32, confidence []uint8) []float32 {
	for i := range s.bins {
		s.bins[i].measured = 0
		for k := range s.bins[i].nearest {
			s.bins[i].nearest[k] = s.beyond
		}
	}
	if width := len(s.right); len(depth) == len(s.binOf) {
		for _, y := range s.order {
			row := depth[y*width:][:width]
			if len(confidence) > 0 {
				row = s.trust(row, confidence[y*width:][:width])
			}
			s.scanRow(s.rows[y], row, s.binOf[y*width:][:width])
		}
	}
	for i := range s.bins {
		b := &s.bins[i]
		switch squared := b.obstacle(); {
		case squared < s.beyond && (b.shows(dimShare) || !s.glimpsed(i)):
			s.ranges[i] = float32(math.Sqrt(float64(squared)))
		case b.shows(clearShare):
			s.ranges[i] = float32(math.Inf(1))
		default:
			s.ranges[i] = float32(math.NaN())
		}
	}
	return s.ranges
}

// trust returns a copy of a row without its guesses.
func (s *Scanner) trust(depth []float32, confidence []uint8) []float32 {
	s.trusted = append(s.trusted[:0], depth...)
	for x, c := range confidence {
		if c == 0 {
			s.trusted[x] = float32(math.NaN())
		}
	}
	return s.trusted
}

// glimpsed reports whether a dim bin sees only the edge of what its neighbour sees. That range would
// vouch for the space in front of it, which a blank wall may fill.
func (s *Scanner) glimpsed(i int) bool {
	const alike = 0.9 // of squared ranges
	for _, j := range [...]int{i - 1, i + 1} {
		if !s.circle && (j < 0 || j == len(s.bins)) {
			continue
		}
		if next := &s.bins[(j+len(s.bins))%len(s.bins)]; next.shows(dimShare) && s.bins[i].obstacle() >= alike*next.obstacle() {
			return true
		}
	}
	return false
}

func (s *Scanner) scanRow(row ray, depth []float32, binOf []int16) {
	if row.atHorizon() {
		for x, z := range depth {
			if binOf[x] >= 0 && measured(z) {
				s.bins[binOf[x]].measured++
			}
		}
	}
	leaves := max(s.below/row.down, -s.above/row.down) // the depth at which the row leaves the band
	for x, z := range depth {
		if z > leaves || !measured(z) || binOf[x] < 0 {
			continue
		}
		z = max(z, 0)
		nearest, squared := s.bins[binOf[x]].nearest, z*z*(s.right[x]*s.right[x]+row.forward*row.forward)
		if drop := z * row.down; squared < nearest[len(nearest)-1] && drop <= s.below && -drop <= s.above {
			at, _ := slices.BinarySearch(nearest, squared)
			copy(nearest[at+1:], nearest[at:])
			nearest[at] = squared
		}
	}
}

func measured(z float32) bool { return z > 0 || z < -math.MaxFloat32 }
