package gpio

import (
	"context"
	"errors"
	"sync"

	"periph.io/x/conn/v3/gpio"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/obstacle/zone"
	"github.com/saddle-vision/saddle/sink"
)

// zoneLine is the output of one zone.
type zoneLine struct {
	config.Zone
	line gpio.PinIO
}

func (z zoneLine) level(state sink.ZoneState) bool {
	return (state == sink.ZoneOn || state == sink.ZoneUnknown && z.GPIOIfUnknown) != z.GPIOActiveLow
}

// ZoneLines makes lines follow the states of zones. It takes them from the watcher rather than from
// maps, so that the lines tell the truth when no maps come.
type ZoneLines struct {
	lines   map[string]zoneLine // by the name of the zone
	stop    context.CancelFunc
	running sync.WaitGroup

	mu      sync.Mutex
	failure error
}

// OpenZones claims the lines of the zones that name one.
func OpenZones(zones []config.Zone, watcher *zone.Watcher) (*ZoneLines, error) {
	lines, err := claimZones(zones)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	l := &ZoneLines{lines: lines, stop: stop}
	l.running.Go(func() { l.follow(ctx, watcher) })
	return l, nil
}

// MakeZonesSafe is [MakeSafe] for the zones' lines: it sets each as for an unknown state.
func MakeZonesSafe(zones []config.Zone) error {
	_, err := claimZones(zones)
	return err
}

func claimZones(zones []config.Zone) (lines map[string]zoneLine, failures error) {
	lines = map[string]zoneLine{}
	for _, settings := range zones {
		z := zoneLine{Zone: settings}
		var err error
		z.line, err = claimOutput(z.GPIO, z.level(sink.ZoneUnknown))
		lines[z.Name], failures = z, errors.Join(failures, err)
	}
	return lines, failures
}

func (l *ZoneLines) follow(ctx context.Context, watcher *zone.Watcher) {
	changes, cancel := watcher.Subscribe()
	defer cancel()
	for {
		select {
		case <-ctx.Done():
			return
		case change := <-changes:
			if z := l.lines[change.Name]; z.line != nil {
				l.mu.Lock()
				l.failure = set(z.line, z.level(change.State))
				l.mu.Unlock()
			}
		}
	}
}

// Write reports whether the last change of a line failed.
func (l *ZoneLines) Write(context.Context, *sink.Map) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.failure
}

// Close leaves each line as for an unknown state, since nothing watches any more.
func (l *ZoneLines) Close() (err error) {
	l.stop()
	l.running.Wait()
	for _, z := range l.lines {
		err = errors.Join(err, set(z.line, z.level(sink.ZoneUnknown)))
	}
	return err
}
