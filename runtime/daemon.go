package runtime

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"net"
	"sync"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/obstacle/zone"
	"github.com/saddle-vision/saddle/internal/output/web"
	"github.com/saddle-vision/saddle/sink"
)

// Daemon is a running pipeline from a source to the outputs.
type Daemon struct {
	host     Host
	log      *journal
	started  time.Time
	outputs  outputs
	zones    zone.Watcher
	reloads  chan reload
	changing chan struct{} // holds an element while a reload or a change from the page is under way
	stopping chan struct{} // closed when the frame loop has ended
	done     chan struct{}
	err      error // why it ended; set before done is closed

	// Used by the frame loop alone.
	setup      *setup
	fallback   *setup // the settings to go back to, until reloaded ones have given a map
	stream     *capture.Stream
	gate       gate
	frame      capture.Frame
	frameWaits bool // the frame is a file's, and has had no map yet
	scheduled  config.Compute
	engine     *engine // nil until a frame has told the size
	firstSize  firstSize
	refused    image.Point // a size for which there is no engine
	supervisor *supervisor

	mu    sync.Mutex
	state state
}

// Start opens the source and the outputs, and computes maps in the background until ctx ends or a
// file does. It does not wait for a camera. Events are written to log, one on a line. Under systemd
// it reports readiness and status, and feeds the watchdog. A [Host] can add to this.
func Start(ctx context.Context, c config.Config, log io.Writer) (*Daemon, error) {
	return Host{Log: log}.Start(ctx, c)
}

func start(ctx context.Context, s *setup, host Host) (*Daemon, error) {
	if host.Log == nil {
		host.Log = io.Discard
	}
	d := &Daemon{
		host: host, log: newJournal(host.Log), started: time.Now(), reloads: make(chan reload), done: make(chan struct{}),
		changing: make(chan struct{}, 1), stopping: make(chan struct{}),
		setup: &setup{}, supervisor: newSupervisor(!host.NoSystemd),
		state: state{Status: sink.Status{Version: 1, RowErrorPx: unknown, NearestM: unknown}},
	}
	d.outputs.log = d.log
	d.logChanges(s)
	if err := d.apply(s); err != nil {
		d.close()
		return nil, err
	}
	d.supervisor.notify(daemon.SdNotifyReady)
	go func() {
		defer close(d.done)
		d.err = d.run(ctx)
		d.supervisor.notify(daemon.SdNotifyStopping)
		d.close()
		d.log.say("stopped", "maps made: %d", d.Status().Frames)
	}()
	return d, nil
}

// Wait returns when the daemon has stopped and its workers are gone. The error is nil if its context
// ended, or if its file did and every output to disk took every map.
func (d *Daemon) Wait() error {
	<-d.done
	return d.err
}

// Addr returns the address that HTTP is served on, or nil.
func (d *Daemon) Addr() net.Addr {
	if server := find[*web.Server](&d.outputs); server != nil {
		return server.Addr()
	}
	return nil
}

// finish lets the outputs to disk write the last maps of a file, and reports those that lost some.
func (d *Daemon) finish(ctx context.Context) (err error) {
	if d.Status().Frames == 0 {
		return errors.New("the source ended before a map could be made; stereo and segment need one frame, and flow two")
	}
	d.awaitDisk(ctx, 0)
	for _, out := range d.outputs.list() {
		if status := out.status(); out.disk && status.Errors > 0 {
			err = errors.Join(err, fmt.Errorf("%s failed on %d maps; the log says why", out.name, status.Errors))
		}
	}
	return err
}

func (d *Daemon) close() {
	close(d.stopping)
	if d.stream != nil {
		d.stream.Close()
	}
	d.zones.Stop()
	_ = d.outputs.match(nil)
	d.dropEngine()
	_ = d.schedule(config.Compute{})
}
