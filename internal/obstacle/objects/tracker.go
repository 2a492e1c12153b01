package objects

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/saddle-vision/saddle/sink"
)

const (
	// mostMissed is the frames for which a lost object keeps its number: half a second or more, enough to
	// pass behind a post.
	mostMissed = 15
	// Between frames an object may stray from its course by its own size, and by this share of the picture's.
	strayShare = 0.03
)

// track is an object as it was last seen.
type track struct {
	sink.Object
	velocity [2]float64 // pixels a frame
	frames   int        // since it was seen
}

// pairing is a track that an object may continue.
type pairing struct {
	track, object int
	cost          float64
}

// tracker gives each object the number of the track that predicts it best, the surest pairs first.
type tracker struct {
	stray    float64 // pixels
	tracks   []track
	pairings []pairing
	lastID   uint64
}

func newTracker(size image.Point) tracker {
	return tracker{stray: strayShare * float64(max(size.X, size.Y)), tracks: make([]track, 0, 2*Most), pairings: make([]pairing, 0, 4*Most)}
}

// number sets the ID of each object, which must be 0.
func (t *tracker) number(objects []sink.Object) {
	t.pairings = t.pairings[:0]
	for i := range t.tracks {
		t.tracks[i].frames++
		for j := range objects {
			if cost, possible := t.cost(&t.tracks[i], &objects[j]); possible {
				t.pairings = append(t.pairings, pairing{i, j, cost})
			}
		}
	}
	slices.SortFunc(t.pairings, func(a, b pairing) int { return cmp.Compare(a.cost, b.cost) })
	for _, p := range t.pairings {
		if known, o := &t.tracks[p.track], &objects[p.object]; known.frames > 0 && o.ID == 0 {
			o.ID = known.ID
			known.follow(*o)
		}
	}
	t.tracks = slices.DeleteFunc(t.tracks, func(k track) bool { return k.frames > mostMissed || k.frames > 0 && len(t.tracks) > Most })
	for i := range objects {
		if o := &objects[i]; o.ID == 0 {
			t.lastID++
			o.ID = t.lastID
			t.tracks = append(t.tracks, track{Object: *o})
		}
	}
}

// cost grows with the distance from where the track leads, the change of area, and the time unseen.
func (t *tracker) cost(k *track, o *sink.Object) (cost float64, possible bool) {
	if k.Class != o.Class {
		return 0, false
	}
	dx, dy := o.Center[0]-k.Center[0]-float64(k.frames)*k.velocity[0], o.Center[1]-k.Center[1]-float64(k.frames)*k.velocity[1]
	reach := t.stray + float64(min(max(k.Box.Width, k.Box.Height), max(o.Box.Width, o.Box.Height)))
	if dx*dx+dy*dy > reach*reach && (k.frames > 1 || !bounds(k.Box).Overlaps(bounds(o.Box))) {
		return 0, false
	}
	return math.Hypot(dx, dy)/reach + math.Abs(math.Log(float64(o.Area)/float64(k.Area))) + float64(k.frames)/mostMissed, true
}

func (k *track) follow(o sink.Object) {
	// A centre also jumps when objects join or part, which is no motion.
	if 2*min(o.Area, k.Area) > max(o.Area, k.Area) {
		for axis := range k.velocity {
			k.velocity[axis] += ((o.Center[axis]-k.Center[axis])/float64(k.frames) - k.velocity[axis]) / 2
		}
	}
	k.Object, k.frames = o, 0
}

func bounds(b sink.Box) image.Rectangle { return image.Rect(b.X, b.Y, b.X+b.Width, b.Y+b.Height) }
