package runtime

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/saddle-vision/saddle/internal/output/fanout"
	"github.com/saddle-vision/saddle/sink"
)

const (
	// diskQueue rides out a card's pauses. Other outputs want only the newest map.
	diskQueue = 8
	// closeTimeout is how long an output may take to finish, so that a hung disk cannot hold up a stop.
	closeTimeout = 3 * time.Second
)

// outputSpec says how to open an output.
type outputSpec struct {
	name     string
	on       bool // the settings ask for it
	hidden   bool // it is a part of the daemon, which the status does not list
	settings any  // a reload leaves the output alone if these are equal
	disk     bool // it gets every map of a file
	open     func() (sink.Sink, error)
}

// reporter is a sink that adds its own figures to the status. Any goroutine may call Report.
type reporter interface{ Report(*sink.Status) }

// output is a sink with its goroutine and its queue.
type output struct {
	outputSpec
	sink  sink.Sink
	queue *fanout.Queue
	abort context.CancelFunc
	done  chan struct{}

	mu      sync.Mutex
	errors  uint64
	problem string
}

// outputs are changed by the frame loop alone; any goroutine may list them.
type outputs struct {
	hub fanout.Hub
	log *journal

	mu   sync.Mutex
	open []*output // replaced, never changed
}

func (o *outputs) list() []*output {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.open
}

func (o *outputs) set(open []*output) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.open = open
}

// find returns the open sink of a type, or nil.
func find[T sink.Sink](o *outputs) (found T) {
	for _, out := range o.list() {
		if s, ok := out.sink.(T); ok {
			return s
		}
	}
	return found
}

// match closes and opens outputs until they are the wanted ones.
func (o *outputs) match(wanted []outputSpec) error {
	var kept []*output
	var closing sync.WaitGroup
	for _, out := range o.list() {
		if i := slices.IndexFunc(wanted, out.is); i >= 0 {
			kept, wanted = append(kept, out), slices.Delete(wanted, i, i+1)
		} else {
			closing.Go(func() { out.close(o.log) })
		}
	}
	closing.Wait()
	defer func() { o.set(kept) }()
	for _, spec := range wanted {
		out, err := o.start(spec)
		if err != nil {
			return fmt.Errorf("%s: %w", spec.name, err)
		}
		kept = append(kept, out)
	}
	return nil
}

func (o *outputs) start(spec outputSpec) (*output, error) {
	s, err := spec.open()
	if err != nil {
		return nil, err
	}
	capacity := 1
	if spec.disk {
		capacity = diskQueue
	}
	ctx, abort := context.WithCancel(context.Background())
	out := &output{outputSpec: spec, sink: s, queue: o.hub.Subscribe(capacity), abort: abort, done: make(chan struct{})}
	go out.run(ctx, o.log)
	return out, nil
}

// behind reports whether an output to disk has more than so many maps waiting or under way.
func (o *outputs) behind(maps int) bool {
	return slices.ContainsFunc(o.list(), func(out *output) bool { return out.disk && out.queue.Pending() > maps })
}

func (out *output) is(spec outputSpec) bool {
	return spec.name == out.name && reflect.DeepEqual(spec.settings, out.settings)
}

func (out *output) run(ctx context.Context, log *journal) {
	defer close(out.done)
	_ = out.queue.Each(ctx, func(m *sink.Map) error {
		if err := out.sink.Write(ctx, m); ctx.Err() == nil {
			out.note(err, log)
		}
		return nil
	})
	if err := out.sink.Close(); err != nil {
		out.note(err, log)
	}
}

// note counts a failure, and logs where a run of them begins and ends.
func (out *output) note(err error, log *journal) {
	out.mu.Lock()
	failing := out.problem != ""
	if out.problem = ""; err != nil {
		out.errors++
		out.problem = err.Error()
	}
	out.mu.Unlock()
	if err != nil && !failing {
		log.say(out.name, "%v", err)
	} else if err == nil && failing {
		log.say(out.name, "working again")
	}
}

func (out *output) close(log *journal) {
	defer out.abort()
	if out.queue.Close(); !out.disk {
		out.abort()
	}
	select {
	case <-out.done:
	case <-time.After(closeTimeout):
		log.say(out.name, "gave up waiting for it to finish")
	}
}

func (out *output) status() sink.OutputStatus {
	out.mu.Lock()
	defer out.mu.Unlock()
	status := sink.OutputStatus{Name: out.name, Dropped: out.queue.Dropped(), Errors: out.errors, Problem: out.problem}
	if server, ok := out.sink.(interface{ Dropped() uint64 }); ok {
		status.Dropped += server.Dropped()
	}
	return status
}
