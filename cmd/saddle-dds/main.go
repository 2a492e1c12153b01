//go:build dds

// Saddle-dds is the part of Saddle that links Eclipse Cyclone DDS. The daemon starts it as a child,
// and hands it finished ROS 2 messages to publish. Build it with "make dds".
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"

	"github.com/saddle-vision/saddle/internal/output/ros/dds/wire"
	"github.com/saddle-vision/saddle/internal/system/child"
)

func main() {
	switch mode := os.Args[len(os.Args)-1]; mode {
	case "version":
		fmt.Printf("protocol %d, Cyclone DDS %s\n", wire.Version, cycloneVersion)
	case "publish":
		// malloc keeps a heap for each thread, and each that read pictures would keep room for several.
		runtime.LockOSThread()
		child.Widen(os.Stdin)
		exitOn(serve(os.Stdin, os.NewFile(wire.Output, "reports")))
	default:
		fmt.Fprintln(os.Stderr, `saddle starts this program when ros.dds.enabled is true; "saddle-dds version" checks it`)
		os.Exit(2)
	}
}

func exitOn(err error) {
	if err != nil && !errors.Is(err, io.EOF) {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// serve obeys the daemon until it says Leave, or is gone.
func serve(requests io.Reader, reports io.Writer) error {
	var identity wire.Node
	h, err := wire.ReadHeader(requests)
	if err != nil {
		return err
	}
	if h.Kind != wire.Join || h.ReadJSON(requests, &identity) != nil || identity.Version != wire.Version {
		return wire.ErrGarbled
	}
	n, err := newNode(identity, reports)
	if err != nil {
		return err
	}
	go func() { exitOn(n.follow()) }()
	defer func() {
		n.mu.Lock() // for good, to halt the other goroutines
		n.leave()
	}()
	for {
		if h, err = wire.ReadHeader(requests); err != nil || h.Kind == wire.Leave {
			return err
		}
		if err := obey(n, h, requests); err != nil {
			return err
		}
	}
}

func obey(n *node, h wire.Header, body io.Reader) error {
	switch p := n.publishers[h.Topic]; {
	case h.Kind == wire.Publish && p != nil:
		s, err := p.load(body, h.Size)
		if err == nil {
			p.offer(s)
		}
		return err
	case h.Kind == wire.Sync:
		return n.report(wire.Done, "")
	case h.Kind == wire.Advertise && p == nil:
		var spec wire.Writer
		if err := h.ReadJSON(body, &spec); err != nil {
			return err
		}
		return n.advertise(h.Topic, spec)
	}
	return wire.ErrGarbled
}
