// Package dds makes the daemon a node of a ROS 2 graph. The protocol is Eclipse Cyclone DDS's
// business, in the worker saddle-dds, which this package starts, feeds and replaces.
package dds

import (
	"context"
	"net"
	"path"
	"slices"
	"sync"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/format/catalog"
	"github.com/saddle-vision/saddle/internal/output/ros"
	"github.com/saddle-vision/saddle/internal/output/ros/dds/wire"
	"github.com/saddle-vision/saddle/internal/system/worker"
	"github.com/saddle-vision/saddle/sink"
)

const (
	diagnosticsPeriod = time.Second // diagnostic_updater's default
	retryAfter        = time.Second
)

// Publisher is a sink. It encodes a topic only while someone subscribes to it.
type Publisher struct {
	path, name string
	node       wire.Node
	status     func() sink.Status
	converter  *ros.Converter
	mounted    bool // /tf_static is sent, since /tf is not
	mount      mountCheck

	stop        context.CancelFunc
	supervising sync.WaitGroup

	mu      sync.Mutex
	session *session // nil between workers
	failure error    // of the last worker, until another has joined
}

// Check reports a worker that is needed and not installed.
func Check(options config.DDS) (err error) {
	if options.Enabled {
		_, err = worker.FindDDS()
	}
	return err
}

// Open starts the worker. Status is called once a second while someone reads the diagnostics.
func Open(options config.DDS, messages config.ROSMessages, status func() sink.Status) (*Publisher, error) {
	domain, err := options.DomainID()
	if err != nil {
		return nil, err
	}
	topics := options.Topics
	if len(topics) == 0 {
		topics = slices.DeleteFunc(slices.Clone(catalog.Topics), func(name string) bool { return name == "tf" })
	}
	p := &Publisher{
		name: messages.Name, status: status, converter: ros.NewConverter(messages, topics), mounted: !slices.Contains(topics, "tf"),
		mount: mountCheck{stated: messages.Pitch},
		node:  wire.Node{Version: wire.Version, Domain: domain, Namespace: path.Dir("/" + messages.Name), Name: path.Base(messages.Name)},
	}
	if p.path, err = worker.FindDDS(); err != nil {
		return nil, err
	}
	var ctx context.Context
	ctx, p.stop = context.WithCancel(context.Background())
	p.supervising.Go(func() { p.supervise(ctx) })
	return p, nil
}

// Domain returns the DDS domain in use.
func (p *Publisher) Domain() int { return p.node.Domain }

// Write advertises a map's topics, and publishes those that have subscribers unless it is stale.
func (p *Publisher) Write(ctx context.Context, m *sink.Map) error {
	if p.mounted {
		p.mount.see(m.Scan)
	}
	s, failure := p.current()
	if s == nil {
		return failure
	}
	defer context.AfterFunc(ctx, p.stop)() // which ends the exchange
	return s.exchange(func() {
		if p.mounted && s.offer(&ros.MountTopic) {
			s.publish(&ros.MountTopic, p.converter.Message(&ros.MountTopic, m))
		}
		for topic := range p.converter.Topics(m) {
			if s.offer(topic) && !m.Stale() {
				s.publish(topic, p.converter.Message(topic, m))
			}
		}
	})
}

// Close takes the node out of the graph.
func (p *Publisher) Close() error {
	p.stop()
	p.supervising.Wait()
	return nil
}

func (p *Publisher) current() (*session, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.session, p.failure
}

func (p *Publisher) set(s *session, failure error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.session, p.failure = s, failure
}

func (p *Publisher) supervise(ctx context.Context) {
	for ctx.Err() == nil {
		s, err := startSession(p.path)
		if err == nil {
			interrupt := context.AfterFunc(ctx, s.stop)
			err = p.attend(ctx, s)
			p.set(nil, err)
			interrupt()
			s.stop()
		}
		if err != nil {
			p.set(nil, err)
			select {
			case <-ctx.Done():
			case <-time.After(retryAfter):
			}
		}
	}
}

// attend joins the graph and sends the diagnostics, until the worker fails or must join anew.
func (p *Publisher) attend(ctx context.Context, s *session) error {
	joinedAt := addresses()
	if err := s.exchange(func() { s.join(p.node) }); err != nil {
		return err
	}
	p.set(s, nil)
	for tick := time.Tick(diagnosticsPeriod); ; {
		err := s.exchange(func() {
			if s.offer(&ros.DiagnosticsTopic) {
				s.publish(&ros.DiagnosticsTopic, ros.Diagnostics(p.name, p.status(), time.Now()))
			}
		})
		// Cyclone chooses its network once, and a board's may come up after the daemon, or change.
		// A node that has subscribers is on the right one.
		if err != nil || s.idle() && !slices.Equal(joinedAt, addresses()) {
			return err
		}
		select {
		case <-ctx.Done():
			return nil
		case <-s.alive.Done():
			return s.failure()
		case <-tick:
		}
	}
}

// addresses lists the IPv4 addresses of this machine.
func addresses() (list []string) {
	all, _ := net.InterfaceAddrs()
	for _, address := range all {
		if network, ok := address.(*net.IPNet); ok && network.IP.To4() != nil {
			list = append(list, network.String())
		}
	}
	return list
}
