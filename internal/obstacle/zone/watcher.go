// Package zone watches polygons of the picture. A zone reads one number from each map, whatever the
// task, and one rule turns those numbers into on, off or unknown.
package zone

import (
	"cmp"
	"image"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/sink"
)

const staleProblem = "the latest map is stale"

// Watcher keeps the states of a daemon's zones, and tells its subscribers of each change. Its own
// timer makes them unknown when maps stop coming. Any goroutine may use it, and the zero value is ready.
type Watcher struct {
	mu          sync.Mutex
	rules       []*rule
	masks       []config.Polygon
	size        image.Point // of the rules' areas
	sight       sight
	expires     time.Time
	expiry      *time.Timer
	subscribers []chan sink.Zone
}

// Configure takes checked and resolved zones. One that is as it was keeps its state, and one that is
// changed or gone becomes unknown.
func (w *Watcher) Configure(zones []config.Zone, masks []config.Polygon) {
	w.mu.Lock()
	defer w.mu.Unlock()
	old := w.rules
	w.rules, w.masks, w.size, w.sight.size = nil, masks, image.Point{}, image.Point{}
	var added []*rule
	for _, z := range zones {
		if i := slices.IndexFunc(old, func(r *rule) bool { return reflect.DeepEqual(r.Zone, z) }); i >= 0 {
			w.rules = append(w.rules, old[i])
			old = slices.Delete(old, i, i+1)
		} else {
			added = append(added, newRule(z))
			w.rules = append(w.rules, added[len(added)-1])
		}
	}
	for _, r := range old {
		if !slices.ContainsFunc(zones, func(z config.Zone) bool { return z.Name == r.Name }) {
			r.lose("the zone was removed", time.Now())
			w.announce(r.status)
		}
	}
	for _, r := range added {
		w.announce(r.status)
	}
}

// Watch completes a map that is not shared yet, and whose Expires is set, with the zones' states. For
// the tasks with one eye it also sets Blind.
func (w *Watcher) Watch(m *sink.Map) {
	w.mu.Lock()
	defer w.mu.Unlock()
	problem := w.sight.check(m, w.masks)
	if m.Zones = m.Zones[:0]; len(w.rules) == 0 {
		return
	}
	if m.Stale() {
		problem = cmp.Or(problem, staleProblem)
	}
	size := image.Pt(m.Width, m.Height)
	for _, r := range w.rules {
		if size != w.size {
			r.area = NewArea(size, r.Polygon, w.masks)
		}
		before := r.status.State
		if problem == "" {
			r.judge(m)
		} else {
			r.lose(problem, m.Captured)
		}
		if m.Zones = append(m.Zones, r.status); r.status.State != before {
			w.announce(r.status)
		}
	}
	if w.size, w.expires = size, m.Expires; w.expiry == nil {
		w.expiry = time.AfterFunc(time.Until(m.Expires), w.expire)
	} else {
		w.expiry.Reset(time.Until(m.Expires))
	}
}

func (w *Watcher) expire() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if left := time.Until(w.expires); left > 0 { // a map came meanwhile, or the clock was set
		w.expiry.Reset(left)
	} else {
		w.loseAll(staleProblem)
	}
}

// Stop makes every zone unknown, as no more maps will come.
func (w *Watcher) Stop() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.expires = (time.Time{}); w.expiry != nil {
		w.expiry.Stop()
	}
	w.loseAll("the daemon has stopped")
}

func (w *Watcher) loseAll(problem string) {
	for _, r := range w.rules {
		before := r.status.State
		if r.lose(problem, time.Now()); before != sink.ZoneUnknown {
			w.announce(r.status)
		}
	}
}

// States returns the present state of each zone.
func (w *Watcher) States() []sink.Zone {
	w.mu.Lock()
	defer w.mu.Unlock()
	states := make([]sink.Zone, len(w.rules))
	for i, r := range w.rules {
		states[i] = r.status
	}
	return states
}

// backlog is the changes that a subscriber may fall behind by. It holds two for each of the most zones.
const backlog = 512

// Subscribe delivers each zone's present state, and then each change of state, until cancel is called.
// A subscriber that falls far behind skips to the present states.
func (w *Watcher) Subscribe() (changes <-chan sink.Zone, cancel func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	queue := make(chan sink.Zone, backlog)
	w.subscribers = append(w.subscribers, queue)
	w.restart(queue)
	return queue, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.subscribers = slices.DeleteFunc(w.subscribers, func(q chan sink.Zone) bool { return q == queue })
	}
}

func (w *Watcher) announce(z sink.Zone) {
	for _, queue := range w.subscribers {
		select {
		case queue <- z:
		default:
			w.restart(queue)
		}
	}
}

func (w *Watcher) restart(queue chan sink.Zone) {
	for range len(queue) {
		select {
		case <-queue:
		default:
		}
	}
	for _, r := range w.rules {
		queue <- r.status
	}
}
