//go:build dds

package main

import (
	"bytes"
	"io"
	"sync"

	"github.com/saddle-vision/saddle/internal/output/ros"
	"github.com/saddle-vision/saddle/internal/output/ros/dds/wire"
)

const (
	topicPrefix = "rt" // of the DDS name of every ROS topic
	graphTopic  = "ros_discovery_info"
)

// node is a ROS node that only publishes.
type node struct {
	wire.Node
	*participant
	reports io.Writer

	mu         sync.Mutex
	publishers map[string]*publisher // changed only by the goroutine that reads requests
	graph      *writer
	announced  []byte // the message that graph holds
}

func newNode(identity wire.Node, reports io.Writer) (n *node, err error) {
	n = &node{Node: identity, reports: reports, publishers: map[string]*publisher{}}
	if n.participant, err = join(identity.Domain, cycloneSettings()); err != nil {
		return nil, err
	}
	return n, n.openGraph()
}

func (n *node) openGraph() (err error) {
	n.announced = nil
	n.graph, err = n.newWriter(graphTopic, wire.Writer{Type: ros.GraphType.Name, Hash: ros.GraphType.Hash, Latched: true})
	return err
}

func (n *node) advertise(topic string, spec wire.Writer) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	w, err := n.newWriter(topicPrefix+topic, spec)
	if err != nil {
		return err
	}
	n.publishers[topic] = newPublisher(w, n.fail, func() { exitOn(n.report(wire.Congested, topic)) })
	return n.announce()
}

// fail ends the worker, unless the node is leaving, which makes Cyclone's calls fail.
func (n *node) fail(err error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	exitOn(err)
}

func (n *node) report(kind wire.Kind, topic string) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	return wire.Write(n.reports, kind, topic, nil)
}

// follow keeps the daemon and the graph up to date as readers come and go, until the node leaves.
func (n *node) follow() error {
	for n.awaitMatches() {
		if err := n.update(); err != nil {
			return err
		}
	}
	return nil
}

func (n *node) update() error {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.forgetDeparted()
	for topic, p := range n.publishers {
		if readers := p.readers(); readers != p.reported {
			p.reported = readers
			if err := wire.WriteJSON(n.reports, wire.Subscribed, topic, readers); err != nil {
				return err
			}
		}
	}
	return n.announce()
}

// announce tells the graph the node's name and publishers. The message has two layouts. Humble
// misreads the newer as a list of millions of nodes, while later releases read Humble's as an empty
// list. So the readers decide, and with none the writer is emptied, to hold nothing for the next.
func (n *node) announce() error {
	for n.graph.readers() == 0 {
		if n.announced == nil {
			return nil
		}
		n.graph.close()
		if err := n.openGraph(); err != nil {
			return err
		}
	}
	entry := ros.GraphEntry{Namespace: n.Namespace, Name: n.Name, Participant: n.guid()}
	for _, p := range n.publishers {
		entry.Writers = append(entry.Writers, p.guid())
	}
	message := ros.AppendCDR(nil, entry.Message(n.readByHumble(n.graph)))
	if bytes.Equal(message, n.announced) {
		return nil
	}
	n.announced = message
	s, err := n.graph.load(bytes.NewReader(message), len(message))
	if err != nil {
		return err
	}
	return n.graph.send(s)
}
