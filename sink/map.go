// Package sink carries finished maps from the solver to whatever stores, shows or sends them.
package sink

import (
	"bytes"
	"image"
	"sync"
	"sync/atomic"
	"time"

	"github.com/saddle-vision/saddle/task"
)

// Task names the kind of a map.
type Task string

// The kinds of map.
const (
	Stereo  Task = "stereo"
	Flow    Task = "flow"
	Segment Task = "segment"
)

// Tasks lists the kinds of map.
func Tasks() []Task { return []Task{Stereo, Flow, Segment} }

// Map is one finished map and everything known about it. Many readers share it, so none may change
// it. Planes are Width×Height, row by row without padding; those of other tasks are empty. The
// size and the task may change from one map to the next.
type Map struct {
	Task          Task
	Width, Height int

	Sequence uint64        // counts the maps of a run from 0
	Captured time.Time     // when the frame was taken
	Expires  time.Time     // from then on the map must not be passed on as current
	Compute  time.Duration // from the captured frame to the finished map
	Interval time.Duration // flow: from the earlier frame to the one taken at Captured
	Stats    task.Stats    // without Stages

	Disparity  []float32 // stereo: pixels, +Inf invalid
	Depth      []float32 // stereo with a Camera: metres along Z, NaN unknown, +Inf too far, -Inf too near
	U, V       []float32 // flow: pixels to the right and down, NaN unknown
	Confidence []uint8   // stereo and flow: 0 none to 255
	Occluded   []uint8   // flow: 255 where the later frame does not show the pixel
	Labels     []uint8   // segment: class numbers
	Classes    []Class   // segment
	Objects    []Object  // segment: largest first
	Misfit     float64   // segment with a model: the share of the picture, 0 to 1, that fits no class

	// Views are the pictures that the task saw, aligned with the map: the rectified left and right
	// eye, or one picture and an empty one.
	Views [2]View
	// Raw are the pictures before rectification, which a recording needs in order to replay.
	// Without rectification they are the Views, except that flow has the later of its frames here.
	Raw [2]View
	// Color is Views[0] of a stereo map in RGBA. It is empty unless WantColor has asked for it and the
	// camera has colour.
	Color  View
	Camera *Camera // of Views[0]; nil when no geometry is configured

	// The daemon sets these.
	Scan  *Scan  // stereo: how far a vehicle can go in each direction; nil without a Camera
	Blind string // why the maps have shown nothing to rely on for a second or more; empty if they do
	Zones []Zone // their states after this map

	pool    *Pool
	holders atomic.Int32
}

// Class is one label of a segmentation.
type Class struct {
	Number uint8  `json:"number"`
	Name   string `json:"name"`
	Area   int    `json:"area_px"` // outside the masks
}

// Camera is the pinhole model of a rectified view, in pixels, with x right, y down and z forward.
// Depth is Focal·Baseline / (disparity + Offset).
type Camera struct {
	Focal    float64 `json:"focal_px"`
	Cx       float64 `json:"cx_px"`
	Cy       float64 `json:"cy_px"`
	Baseline float64 `json:"baseline_m"`
	Offset   float64 `json:"doffs_px"`    // the right eye's Cx minus the left's
	MinDepth float64 `json:"min_depth_m"` // nearer things are outside the disparity range
}

// View is a camera picture without row padding: grey with one channel, RGBA with four.
type View struct {
	Width, Height, Channels int
	Pix                     []uint8
}

// Image returns an *image.Gray or *image.RGBA that shares the view's pixels.
func (v View) Image() image.Image {
	bounds := image.Rect(0, 0, v.Width, v.Height)
	if v.Channels == 4 {
		return &image.RGBA{Pix: v.Pix, Stride: 4 * v.Width, Rect: bounds}
	}
	return &image.Gray{Pix: v.Pix, Stride: v.Width, Rect: bounds}
}

// ValidPercent is the share of the pixels that were measured, rather than guessed or left out. Every
// pixel of a segmentation is valid.
func (m *Map) ValidPercent() float64 {
	if len(m.Confidence) == 0 {
		return float64(100 * min(len(m.Labels), 1))
	}
	return 100 * float64(len(m.Confidence)-bytes.Count(m.Confidence, []byte{0})) / float64(len(m.Confidence))
}

// Stale reports whether the map is too old to act on.
func (m *Map) Stale() bool { return time.Now().After(m.Expires) }

// colorTerm is how long colour stays on after the last request for it.
const colorTerm = 10 * time.Second

// WantColor asks that the stereo maps of the next ten seconds have Color. Grey is faster, so a camera is
// decoded in colour only while some sink keeps asking.
func (m *Map) WantColor() {
	if m.pool != nil {
		m.pool.mu.Lock()
		defer m.pool.mu.Unlock()
		m.pool.colorUntil = time.Now().Add(colorTerm)
	}
}

// Retain keeps the map's memory from being reused until a matching Release.
func (m *Map) Retain() *Map {
	m.holders.Add(1)
	return m
}

// Release gives up one hold on the map. It does nothing to a map that came from no Pool.
func (m *Map) Release() {
	if m.holders.Add(-1) == 0 && m.pool != nil {
		m.pool.mu.Lock()
		defer m.pool.mu.Unlock()
		m.pool.free = append(m.pool.free, m)
	}
}

// Pool recycles maps, so that a run allocates only as many as are ever held at once. The zero
// value is ready.
type Pool struct {
	mu         sync.Mutex
	free       []*Map
	colorUntil time.Time
}

// ColorWanted reports whether WantColor was called lately on one of the pool's maps.
func (p *Pool) ColorWanted() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return time.Now().Before(p.colorUntil)
}

// Get returns a map held once. Its fields keep their last values, for their memory to be reused.
func (p *Pool) Get() *Map {
	p.mu.Lock()
	defer p.mu.Unlock()
	if last := len(p.free) - 1; last >= 0 {
		m := p.free[last]
		p.free = p.free[:last]
		return m.Retain()
	}
	return (&Map{pool: p}).Retain()
}
