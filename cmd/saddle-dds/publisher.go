//go:build dds

package main

import (
	"errors"
	"time"
)

// stuckAfter is far longer than a picture takes over the slowest usable link.
const stuckAfter = time.Minute

// publisher sends one topic from a goroutine of its own, so that a picture on a slow link holds up
// no other topic.
type publisher struct {
	*writer
	waiting  chan sample // the newest that is not yet on its way
	reported int         // subscribers, as the daemon last heard
}

func newPublisher(w *writer, fail func(error)) *publisher {
	p := &publisher{writer: w, waiting: make(chan sample, 1)}
	go func() {
		for s := range p.waiting {
			watchdog := time.AfterFunc(stuckAfter, func() { exitOn(errors.New("sending is stuck")) })
			if err := p.send(s); err != nil {
				fail(err)
			}
			watchdog.Stop()
		}
	}()
	return p
}

// offer takes the place of any sample that is still waiting.
func (p *publisher) offer(s sample) {
	select {
	case old := <-p.waiting:
		old.discard()
	default:
	}
	p.waiting <- s
}
